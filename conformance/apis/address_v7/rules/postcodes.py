"""Which countries are sure to use postcodes. An address elsewhere is not judged for lacking one."""

from functools import lru_cache

_WITH_POSTCODES = (
    "AD AR AT AU BD BE BG BR BY CA CH CN CY CZ DE DK DZ EE ES FI FR GB GR HR HU ID IL IN IS IT JP KR LI LT LU LV MA "
    "MC MT MX MY NL NO NZ PH PK PL PT RO RS RU SE SG SI SK TH TN TR TW UA US VN ZA"
)
_EVERYDAY_NAMES = {"uk": "GB", "england": "GB", "scotland": "GB", "wales": "GB", "russia": "RU", "turkey": "TR"}


@lru_cache(maxsize=512)
def uses_postcodes(country: str) -> bool:
    """Whether a country, given by name or code, is sure to use postcodes. An unknown one is not."""
    import pycountry

    name = country.strip()
    code = _EVERYDAY_NAMES.get(name.lower())
    if code is None:
        try:
            code = pycountry.countries.lookup(name).alpha_2
        except LookupError:
            return False
    return code in _WITH_POSTCODES.split()
