"""The built-in Seller's Product Inventory API."""

from collections.abc import Callable
from urllib.parse import quote

from conformance.apis.inventory.stock import PRODUCTS
from conformance.apis.products.seller.lists import Lister
from conformance.apis.products.seller.offer import SCHEMA
from conformance.jsondata import Json, JsonObject, value_at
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
        "startDate.gt": "startDate",
        "startDate.lt": "startDate",
        "lastUpdateDate.gt": "lastUpdateDate",
        "lastUpdateDate.lt": "lastUpdateDate",
    },
    page_size=12,
)
_LISTED = {"id", "href", *(path.partition("/")[0] for path in _LISTER.paths.values())}
"""The attributes that a list entry has."""


class Inventory(Api):
    """The Product Inventory API, over a fixed stock of products."""

    standard = "mef116"
    own_schemas = (SCHEMA,)

    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        return {"GET /product": self._list, "GET /product/{id}": self._retrieve}

    def cases(self) -> JsonObject:
        return {"match": [{"status": "active"}]}

    def _list(self, visit: Visit) -> Json:
        products = PRODUCTS
        if "terminated-only-on-request" in self.quirks and "status" not in visit.query:
            products = [product for product in products if product["status"] != "terminated"]
        site_id = visit.query.get("geographicalSiteId")
        if "filter-reads-the-first-site" in self.quirks and site_id:
            products = [product for product in products if value_at(product, "/relatedSite/0/id") == site_id]
        page = _LISTER.page(products, visit, self.quirks)
        return [_only(_LISTED, _with_href(product, visit)) for product in page]

    def _retrieve(self, visit: Visit) -> Json:
        product = next((product for product in PRODUCTS if product["id"] == visit.id), None)
        if product is None:
            raise not_found("product")
        product = _with_href(product, visit)
        if fields := visit.query.get("fields"):
            return _only({"id", *fields.split(",")}, product)
        return product


def _with_href(product: JsonObject, visit: Visit) -> JsonObject:
    return product | {"href": f"{visit.base_path}/product/{quote(product['id'], safe='')}"}


def _only(names: set[str], product: JsonObject) -> JsonObject:
    return {name: value for name, value in product.items() if name in names}


SellerApi = Inventory
