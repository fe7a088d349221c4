"""The rules on a product that was retrieved by its id: its configuration and its contacts."""

from collections.abc import Iterable, Iterator

from conformance.contract.products import configurations_in
from conformance.jsondata import ABSENT, objects_in, steps
from conformance.rules import Exempt, Finding, Findings, rule
from conformance.rules.payload import Payload
from conformance.rules.shared import Retrieved
from conformance.text import fold

ROLES = tuple(
    f"{party}{duty}Contact"
    for party in ("buyer", "seller")
    for duty in ("AssuranceTechnical", "Commercial", "SlaManagement")
)
_CONFIGURATION = "productConfiguration"
_CONTACTS = "relatedContactInformation"
_MEF_PRODUCT_URN = "urn:mef:lso:spec:"
_NO_CONFIGURATION = Exempt("No retrieved product has a configuration.")


def _has_attributes(names: Iterable[str]) -> bool:
    """Whether any of an object's names is a real attribute, as opposed to `@type` and its like."""
    return any(not name.startswith("@") for name in names)


def _misplaced_configurations(retrieved: Retrieved) -> Iterator[Finding]:
    """A finding for each configuration that stands in an undeclared attribute, or is spread over the product itself.

    The model is open, so only an object that names a product specification is taken for a configuration.
    """
    payload = retrieved.call.view(Payload)
    if payload is None:
        return
    undeclared_names = retrieved.resource.keys() - payload.shape.properties.keys()
    schemas = retrieved.call.products
    for pointer, node in configurations_in(retrieved.resource):
        urn = node["@type"]
        names_a_product = urn.startswith(_MEF_PRODUCT_URN) or (schemas is not None and urn in schemas.files)
        is_misplaced = steps(pointer)[0] in undeclared_names if pointer else _has_attributes(undeclared_names)
        if names_a_product and is_misplaced:
            message = "A product's own attributes are outside its productConfiguration."
            yield Finding(f"{pointer}/@type", f"this type at /{_CONFIGURATION}", urn, message)


@rule("mef116", "R6")
def attributes_are_in_the_configuration(retrieved: Retrieved) -> Findings:
    configuration = retrieved.resource.get(_CONFIGURATION)
    if configuration is not None and not isinstance(configuration, dict):
        yield Finding(f"/{_CONFIGURATION}", "an object", configuration, "The configuration is not an object.")
        return
    if configuration and _has_attributes(configuration):
        return
    if misplaced := list(_misplaced_configurations(retrieved)):
        yield from misplaced
    else:
        yield Exempt("No retrieved product has a configuration with attributes.")


@rule("mef116", "R7", when=lambda retrieved: not retrieved.call.is_selective)
def a_configuration_names_its_type(retrieved: Retrieved) -> Findings:
    configuration = retrieved.resource.get(_CONFIGURATION)
    if not isinstance(configuration, dict):
        yield _NO_CONFIGURATION
        return
    named_type = configuration.get("@type", ABSENT)
    is_base_type = named_type == "MEFProductConfiguration"
    if is_base_type and not _has_attributes(configuration):
        yield _NO_CONFIGURATION
    elif is_base_type or not isinstance(named_type, str) or not named_type.strip():
        message = "The configuration does not name its product specification."
        yield Finding(f"/{_CONFIGURATION}/@type", "the id of a product schema", named_type, message)


@rule("mef116", "R14", when=lambda retrieved: not retrieved.call.is_selective)
def a_product_has_six_contacts(retrieved: Retrieved) -> Findings:
    contacts = objects_in(retrieved.resource.get(_CONTACTS), f"/{_CONTACTS}")
    shown_roles = [contact.get("role") for _, contact in contacts]
    by_folded_role = {fold(str(contact.get("role"))): (pointer, contact) for pointer, contact in contacts}
    absent_roles = []
    for role in ROLES:
        if role in shown_roles:
            continue
        if fold(role) not in by_folded_role:
            absent_roles.append(role)
            continue
        pointer, contact = by_folded_role[fold(role)]
        misspelt = contact["role"]
        hint = "The guide's example has a space after two roles, and is wrong." if misspelt == f"{role} " else ""
        yield Finding(f"{pointer}/role", role, misspelt, "A contact's role is misspelt.", hint=hint)
    if absent_roles:
        expected = f"a contact for each of: {', '.join(absent_roles)}"
        yield Finding(f"/{_CONTACTS}", expected, shown_roles or ABSENT, "A product lacks a required contact.")
