"""The filler's policies, and the choices that a Shape gives, on small shapes."""

from dataclasses import replace

from conformance.apis.products.packed_values import PackedValues
from conformance.contract.model import Shape
from conformance.fuzz.filling import Filler, plain_value, put
from conformance.fuzz.texts import numbered_texts
from conformance.jsondata import copied
from conformance.probing.factors import TWO, choices_when_present, enumerated_values
from conformance.probing.pairs import SET

TEXT = Shape("string")
COLOUR = Shape("string", {"enum": ["red", "blue"]})
ROOM = Shape("object", properties={"floor": TEXT, "number": TEXT}, required=["number"], name="Room")
ROOMS = Shape("array", items=ROOM)
HOUSE = Shape("object", properties={"name": TEXT, "rooms": ROOMS, "colour": COLOUR}, required=["colour"])
CAT = Shape("object", properties={"@type": TEXT, "name": TEXT})
PET = Shape("object", discriminator="@type", variants={"Cat": CAT, "Room": ROOM})


def filling_everything(**policy):
    return Filler(lambda shape, depth: list(shape.properties), text=numbered_texts(), **policy)


def test_a_plain_value_is_the_least_that_fits():
    assert plain_value(HOUSE) == {"colour": "red"}
    assert plain_value(ROOM, "text") == {"number": "7"}
    assert plain_value(ROOMS) == []
    assert plain_value(TEXT, "text") == "text"
    assert plain_value(Shape("string", {"minLength": 2}), "text") == "xx"
    assert plain_value(Shape("boolean")) is True


def test_a_new_value_has_the_chosen_attributes_and_entries_with_distinct_texts():
    rooms = [{"floor": "11", "number": "12"}, {"floor": "13", "number": "14"}]
    assert filling_everything(entries=2).fill(HOUSE) == {"name": "10", "rooms": rooms, "colour": "red"}


def test_completing_keeps_what_is_there_and_leaves_the_argument_alone():
    house = {"colour": "blue", "rooms": [{"number": "a"}, {"number": "b"}], "undeclared": 1}
    before = copied(house)
    completed = filling_everything(entries=1).fill(HOUSE, house)
    assert completed == house | {"name": "10", "rooms": [{"number": "a", "floor": "11"}, {"number": "b"}]}
    assert house == before


def test_known_values_fill_the_gaps_even_where_the_policy_adds_nothing():
    known = {"name": "Real", "colour": "red", "rooms": [{"floor": "2", "number": "9"}], "undeclared": 1}
    completed = Filler(entries=1).fill(HOUSE, {"colour": "blue", "rooms": [{"number": "a"}]}, known)
    assert completed == {"colour": "blue", "rooms": [{"number": "a", "floor": "2"}], "name": "Real"}


def test_an_empty_known_list_still_gets_an_entry():
    assert Filler(entries=1).fill(HOUSE, {}, {"rooms": []})["rooms"] == [{"number": "7"}]


def test_the_depth_lets_a_policy_end_a_cycle():
    node = Shape("object")
    node.properties["next"] = node
    assert Filler(lambda shape, depth: ["next"] if depth < 2 else []).fill(node) == {"next": {"next": {}}}


def test_an_object_that_starts_minimal_has_what_is_required_although_it_is_not_chosen():
    only_floors = Filler(lambda shape, depth: ["floor"], text=lambda: "made up")
    assert only_floors.fill(ROOM) == {"floor": "made up"}
    assert replace(only_floors, starts_minimal=True).fill(ROOM) == {"number": "7", "floor": "made up"}


def test_a_variant_is_chosen_only_if_the_policy_says_so():
    assert filling_everything().fill(PET) == {}
    assert filling_everything(chooses_types=True).fill(PET) == {"@type": "Cat", "name": "10"}


def test_a_value_is_completed_as_the_variant_that_it_names():
    assert filling_everything().fill(PET, {"@type": "Room"}) == {"@type": "Room", "floor": "10", "number": "11"}
    assert filling_everything().fill(PET, {"@type": "Unknown"}) == {"@type": "Unknown"}


def test_a_date_comes_from_the_policy():
    moment = "2030-01-01T00:00:00Z"
    assert Filler(date_time=moment).fill(Shape("string", {"format": "date-time"})) == moment


def test_put_makes_what_is_missing_on_the_way():
    house = {"colour": "red"}
    put(HOUSE, house, ("rooms", "0", "floor"), "3")
    assert house == {"colour": "red", "rooms": [{"number": "7", "floor": "3"}]}


def test_made_up_contacts_borrow_what_could_reach_a_person():
    properties = {"emailAddress": TEXT, "name": TEXT, "organization": TEXT, "rooms": ROOMS}
    shape = Shape("object", properties=properties, required=["emailAddress", "name"])
    real = {"emailAddress": "noc@example.com", "name": "Ada"}
    contacts = PackedValues(numbered_texts(), "", sequence_number=0).contacts(shape, [real], real)
    assert {contact["emailAddress"] for contact in contacts} == {"noc@example.com"}
    assert len({contact["name"] for contact in contacts}) == len(contacts)
    assert ["organization" in contact for contact in contacts] == [True, True, False, False, True]
    assert [len(contact["rooms"]) for contact in contacts] == [2, 2, 0, 0, 2]


def test_the_choices_that_a_shape_gives():
    assert choices_when_present(ROOMS) == [TWO]
    assert choices_when_present(COLOUR) == ["red", "blue"]
    assert choices_when_present(Shape("string", {"enum": ["only"]})) == [SET]
    assert enumerated_values(Shape("boolean")) == {"True": True, "False": False}
