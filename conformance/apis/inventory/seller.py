"""Product Inventory."""

from collections.abc import Callable
from urllib.parse import quote

from conformance.apis.inventory.stock import PRODUCTS
from conformance.apis.products.seller.lists import Lister
from conformance.apis.products.seller.offer import SCHEMA
from conformance.jsondata import Json, JsonObject
from conformance.seller.api import Api, Visit, not_found

_LISTER = Lister(
    {
        "status": "status",
        "productSpecificationId": "productSpecification/id",
        "productOfferingId": "productOffering/id",
        "externalId": "externalId",
        "geographicalSiteId": "relatedSite/id",
        "relatedProductId": "productRelationship/id",
        "billingAccountId": "billingAccount/id",
        "productOrderId": "productOrderItem/productOrderId",
    }
    | {f"{name}.{side}": name for name in ("startDate", "lastUpdateDate") for side in ("gt", "lt")},
    page_size=12,
)
_LISTED = {"id", "href", *(path.partition("/")[0] for path in _LISTER.paths.values())}


class Inventory(Api):
    standard = "mef116"
    own_schemas = (SCHEMA,)

    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        return {"GET /product": self._list, "GET /product/{id}": self._retrieve}

    def cases(self) -> JsonObject:
        return {"match": [{"status": "active"}]}

    def _list(self, visit: Visit) -> Json:
        products = PRODUCTS
        if "terminated-only-on-request" in self.quirks and "status" not in visit.query:
            products = [each for each in products if each["status"] != "terminated"]
        if "filter-reads-the-first-site" in self.quirks and (site := visit.query.get("geographicalSiteId")):
            products = [each for each in products if "relatedSite" in each and each["relatedSite"][0]["id"] == site]
        page = (_linked(each, visit) for each in _LISTER.page(products, visit, self.quirks))
        return [{name: value for name, value in each.items() if name in _LISTED} for each in page]

    def _retrieve(self, visit: Visit) -> Json:
        product = next((_linked(each, visit) for each in PRODUCTS if each["id"] == visit.id), None)
        if product is None:
            raise not_found("product")
        fields = visit.query.get("fields")
        return {name: value for name, value in product.items() if not fields or name in ("id", *fields.split(","))}


def _linked(product: JsonObject, visit: Visit) -> JsonObject:
    return product | {"href": f"{visit.base_path}/product/{quote(product['id'], safe='')}"}


SellerApi = Inventory
