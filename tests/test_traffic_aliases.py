"""The released spellings in `onboarding` and `traffic` still work."""

from conformance.traffic.access import Access
from conformance.traffic.pacing import Pacer


def test_a_place_takes_its_prober_under_the_released_names():
    from conformance.onboarding.presence import Place
    from conformance.onboarding.prober import Prober
    from conformance.onboarding.scout import MAX_REQUESTS, Scout

    assert Scout is Prober and MAX_REQUESTS == 150
    assert Place(scout=None, folder="", base="", family=[]).look() is None


def test_renamed_methods_answer_to_both_names():
    assert Pacer.turn is Pacer.slot
    assert Access.wait_for_inquiry is Access.wait_until_checked
