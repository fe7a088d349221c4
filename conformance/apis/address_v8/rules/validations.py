"""Rules on validating an address, at once or deferred."""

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
        """The best match and the alternates, each with its pointer."""
        return matches_in(self.body)


@dataclass
class FirstAnswer(View):
    """The answer to the request for a validation, as opposed to a later poll."""

    validation: Validation
    instant: Json
    """The request's `instantSyncValidation`. None if a recording left the body out."""

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation != VALIDATE:
            return None
        validation = call.view(Validation)
        if validation is None:
            return None
        request = call.request.json or {}
        return cls(call, validation, request.get(INSTANT))

    @cached_property
    def is_deferred(self) -> bool:
        """Whether the Seller deferred. The status, the state and the id each tell, and any one of them may be wrong."""
        is_201 = self.validation.status == 201
        is_unfinished = self.validation.state in STATES.unfinished
        has_id = bool(self.validation.body.get("id"))
        if is_201 and has_id and not is_unfinished:
            # Either the deferred work was very quick, or an immediate answer has two faults. The request decides.
            return self.instant is not True
        signs_of_deferring = [is_201, is_unfinished, has_id]
        return signs_of_deferring.count(True) >= 2


def _immediate(answer: FirstAnswer) -> bool:
    return not answer.is_deferred


def _deferred(answer: FirstAnswer) -> bool:
    return answer.is_deferred


@rule("mplify121.1", "R27", when=lambda answer: answer.instant is True)
def an_instant_request_is_not_deferred(answer: FirstAnswer) -> Findings:
    if answer.is_deferred:
        actual = f"{answer.validation.status}, deferred"
        message = f"The Seller deferred a request whose {INSTANT} was true."
        yield Finding("", "an immediate answer, or an error", actual, message, "status")


@rule("mplify121.1", "R29", when=_immediate)
def an_immediate_answer_is_200(answer: FirstAnswer) -> Findings:
    status = answer.validation.status
    if status != 200:
        yield Finding("", 200, status, f"An immediate answer has the status {status}, not 200.", "status")


@rule("mplify121.1", "R30", when=_deferred)
def a_deferred_answer_is_201(answer: FirstAnswer) -> Findings:
    status = answer.validation.status
    if status != 201:
        yield Finding("", 201, status, f"A deferred answer has the status {status}, not 201.", "status")


@rule("mplify121.1", "R33", when=_immediate)
def an_immediate_answer_is_ready(answer: FirstAnswer) -> Findings:
    state = answer.validation.state
    if state != "ready":
        yield Finding("/state", "ready", state, f"An immediate answer has {STATES.in_words(state)}, not `ready`.")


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
    """A polled validation, beside the request that began it and the state in which it was last seen."""

    validation: Validation
    sent: JsonObject
    """Empty if the request is not in the recording."""
    earlier_state: Json

    @classmethod
    def of(cls, call: Call) -> Self | None:
        validation = call.view(Validation)
        if validation is None:
            return None
        state = validation.state or None  # The memory holds JSON, which has no ABSENT.
        if call.operation == VALIDATE:
            validation_id = validation.body.get("id")
            if isinstance(validation_id, str):
                call.memory.remember("validation", validation_id, [call.request.json or {}, state])
            return None
        sent, earlier_state = call.memory.recall("validation", call.route.resource_id) or ({}, None)
        call.memory.remember("validation", call.route.resource_id, [sent, state])
        return cls(call, validation, sent, earlier_state)


@rule("mplify121.1", "R41", proves=lambda progress: progress.validation.state not in STATES.unfinished)
def a_polled_validation_is_whole(progress: Progress) -> Findings:
    body = progress.validation.body
    mandatory = ["id", "state", SUBMITTED, INSTANT]
    if progress.validation.state == "ready":
        mandatory.append(ALTERNATES)
    yield from missing([("", body)], mandatory)
    # What is missing altogether has just been reported, so only the rest is compared.
    sent = {"id": progress.call.route.resource_id} | progress.sent
    yield from changes_in_echo({name: value for name, value in sent.items() if name in body}, body)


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
