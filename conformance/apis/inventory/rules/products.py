"""What a retrieved product must keep."""

from conformance.contract.products import configurations_in
from conformance.jsondata import ABSENT, Json, objects_in, steps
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
_NONE = Exempt("No retrieved product has a configuration.")


def _has_attributes(configuration: Json) -> bool:
    return isinstance(configuration, dict) and any(not name.startswith("@") for name in configuration)


def _strays(retrieved: Retrieved) -> Findings:
    """The model is open, so only what names a product specification is taken for a configuration."""
    payload, products = retrieved.call.view(Payload), retrieved.call.products
    extras = retrieved.resource.keys() - payload.shape.properties.keys() if payload else set()
    for pointer, node in configurations_in(retrieved.resource):
        urn = node["@type"]
        is_product = urn.startswith("urn:mef:lso:spec:") or (products is not None and urn in products.files)
        if is_product and (steps(pointer)[0] in extras if pointer else _has_attributes(dict.fromkeys(extras))):
            message = "A product's own attributes are outside its productConfiguration."
            yield Finding(f"{pointer}/@type", f"this type at /{_CONFIGURATION}", urn, message)


@rule("mef116", "R6")
def attributes_are_in_the_configuration(retrieved: Retrieved) -> Findings:
    configuration = retrieved.resource.get(_CONFIGURATION)
    if configuration is not None and not isinstance(configuration, dict):
        yield Finding(f"/{_CONFIGURATION}", "an object", configuration, "The configuration is not an object.")
    elif not _has_attributes(configuration):
        yield from list(_strays(retrieved)) or [Exempt("No retrieved product has a configuration with attributes.")]


@rule("mef116", "R7", when=lambda retrieved: not retrieved.call.is_selective)
def a_configuration_names_its_type(retrieved: Retrieved) -> Findings:
    configuration = retrieved.resource.get(_CONFIGURATION)
    if not isinstance(configuration, dict):
        yield _NONE
        return
    kind = configuration.get("@type", ABSENT)
    is_base = kind == "MEFProductConfiguration"
    if not (isinstance(kind, str) and kind.strip()) or (is_base and _has_attributes(configuration)):
        message = "The configuration does not name its product specification."
        yield Finding(f"/{_CONFIGURATION}/@type", "the id of a product schema", kind, message)
    elif is_base:
        yield _NONE


@rule("mef116", "R14", when=lambda retrieved: not retrieved.call.is_selective)
def a_product_has_six_contacts(retrieved: Retrieved) -> Findings:
    pointer = "/relatedContactInformation"
    contacts = objects_in(retrieved.resource.get("relatedContactInformation"), pointer)
    given = [contact.get("role") for _, contact in contacts]
    misspelt = {fold(str(contact.get("role"))): (at, contact.get("role")) for at, contact in contacts}
    lacking = [role for role in ROLES if role not in given]
    for role in [role for role in lacking if fold(role) in misspelt]:
        at, actual = misspelt[fold(role)]
        hint = "The guide's example has a space after two roles, and is wrong." * (actual == f"{role} ")
        yield Finding(f"{at}/role", role, actual, "A contact's role is misspelt.", hint=hint)
    if absent := [role for role in lacking if fold(role) not in misspelt]:
        expected = f"a contact for each of: {', '.join(absent)}"
        yield Finding(pointer, expected, given or ABSENT, "A product lacks a required contact.")
