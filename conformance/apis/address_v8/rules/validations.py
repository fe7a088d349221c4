"""Validating an address, at once or deferred."""

from dataclasses import dataclass
from typing import Self

from propcache.api import cached_property

from conformance.apis.lso.states import StateMachine
from conformance.apis.places.rules.answers import ALTERNATES, SUBMITTED, VALIDATE, matches_in
from conformance.apis.places.rules.buyers import IdUse, Submission
from conformance.apis.places.rules.representations import representations
from conformance.jsondata import ABSENT, Json, JsonObject
from conformance.rules import Call, Exempt, Finding, Findings, View, rule, shown
from conformance.rules.shared import Located, changes_in_echo, missing

POLL = "GET /geographicAddressValidation/{id}"
INSTANT = "instantSyncValidation"
LATER_STATES = {
    "acknowledged": ["inProgress", "ready", "rejected"],
    "inProgress": ["ready"],
    "ready": [],
    "rejected": [],
}
STATES = StateMachine(LATER_STATES, unfinished=("acknowledged", "inProgress"))


@dataclass
class Validation(View):
    """A validation as it was answered or polled."""

    body: JsonObject
    status: int

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation in (VALIDATE, POLL) and call.answer and isinstance(call.result, dict):
            return cls(call, call.result, call.answer.status)
        return None

    @property
    def state(self) -> Json:
        return self.body.get("state", ABSENT)

    @cached_property
    def matches(self) -> Located:
        return matches_in(self.body)


@dataclass
class FirstAnswer(View):
    """The answer to the POST. Its status, state and id vote on whether it is deferred, as any may be wrong."""

    validation: Validation
    instant: Json

    @classmethod
    def of(cls, call: Call) -> Self | None:
        validation = call.view(Validation) if call.operation == VALIDATE else None
        return cls(call, validation, (call.request.json or {}).get(INSTANT)) if validation else None

    @cached_property
    def is_deferred(self) -> bool:
        validation = self.validation
        unfinished = validation.state in STATES.unfinished
        has_id = bool(validation.body.get("id"))
        if validation.status == 201 and has_id and not unfinished:
            return self.instant is not True
        return (validation.status == 201) + unfinished + has_id >= 2


def _immediate(answer: FirstAnswer) -> bool:
    return not answer.is_deferred


def _deferred(answer: FirstAnswer) -> bool:
    return answer.is_deferred


@rule("mplify121.1", "R27", when=lambda answer: answer.instant is True)
def an_instant_request_is_not_deferred(answer: FirstAnswer) -> Findings:
    if answer.is_deferred:
        actual = f"{answer.validation.status}, deferred"
        yield Finding(
            "", "an immediate answer, or an error", actual, "The Seller deferred an instant request.", "status"
        )


@rule("mplify121.1", "R29", when=_immediate)
def an_immediate_answer_is_200(answer: FirstAnswer) -> Findings:
    if answer.validation.status != 200:
        yield Finding("", 200, answer.validation.status, "An immediate answer has the wrong status.", "status")


@rule("mplify121.1", "R30", when=_deferred)
def a_deferred_answer_is_201(answer: FirstAnswer) -> Findings:
    if answer.validation.status != 201:
        yield Finding("", 201, answer.validation.status, "A deferred answer has the wrong status.", "status")


@rule("mplify121.1", "R33", when=_immediate)
def an_immediate_answer_is_ready(answer: FirstAnswer) -> Findings:
    if answer.validation.state != "ready":
        yield Finding("/state", "ready", answer.validation.state, "An immediate answer is not ready.")


@rule("mplify121.1", "R34", when=_immediate)
def an_immediate_answer_has_no_id(answer: FirstAnswer) -> Findings:
    if "id" in answer.validation.body:
        yield Finding("/id", "no id", answer.validation.body["id"], "An immediate answer has a validation id.")


@rule("mplify121.1", "R35", when=_deferred)
def a_deferred_answer_has_an_id(answer: FirstAnswer) -> Findings:
    yield from missing([("", answer.validation.body)], ["id"])


@rule("mplify121.1", "O3", when=lambda answer: answer.instant is False)
def an_answer_may_come_at_once(answer: FirstAnswer) -> Findings:
    if answer.is_deferred:
        yield Exempt("The Seller defers whenever it may.")


@rule("mplify121.1", "R28")
def a_validation_has_a_state(validation: Validation) -> Findings:
    yield from missing([("", validation.body)], ["state"])


@dataclass
class Progress(View):
    """A polled validation, beside what was last known of it."""

    validation: Validation
    sent: JsonObject
    earlier_state: Json

    @classmethod
    def of(cls, call: Call) -> Self | None:
        validation = call.view(Validation)
        if validation is None:
            return None
        if call.operation == VALIDATE:
            if isinstance(validation.body.get("id"), str):
                call.memory.remember(
                    "validation", validation.body["id"], [call.request.json or {}, validation.state or None]
                )
            return None
        sent, earlier_state = call.memory.recall("validation", call.route.resource_id) or ({}, None)
        call.memory.remember("validation", call.route.resource_id, [sent, validation.state or None])
        return cls(call, validation, sent, earlier_state)


@rule("mplify121.1", "R41", proves=lambda progress: progress.validation.state not in STATES.unfinished)
def a_polled_validation_is_whole(progress: Progress) -> Findings:
    body, asked = progress.validation.body, progress.call.route.resource_id
    results = [ALTERNATES] if progress.validation.state == "ready" else []
    yield from missing([("", body)], ["id", "state", SUBMITTED, INSTANT, *results])
    yield from changes_in_echo(
        {name: value for name, value in ({"id": asked} | progress.sent).items() if name in body}, body
    )


@rule("mplify121.1", "UC2", proves=False)
def states_change_legally(progress: Progress) -> Findings:
    yield from STATES.illegal_change("/state", progress.earlier_state, progress.validation.state)


@rule("mplify121.1", "R26")
def a_request_is_whole(sent: Submission) -> Findings:
    yield from missing([("", sent.body)], [INSTANT, SUBMITTED], in_request=True)
    if SUBMITTED in sent.body and not any(representations(sent.address)):
        message = "The submitted address has no representation."
        yield Finding(f"/{SUBMITTED}", "at least one representation", sent.body[SUBMITTED], message, in_request=True)


@shown("mplify121.1", "D1")
def buyer_validates_before_use(use: IdUse) -> bool:
    return not use.passed_over
