"""The assigned ISO codes. pycountry is slow to load, so it is loaded on first use."""

from functools import cache


@cache
def language_codes() -> frozenset[str]:
    """The two-letter ISO 639 codes, in lower case."""
    import pycountry

    return frozenset(language.alpha_2 for language in pycountry.languages if hasattr(language, "alpha_2"))


@cache
def country_codes() -> frozenset[str]:
    """The two-letter ISO 3166 codes, in lower case."""
    import pycountry

    return frozenset(country.alpha_2.lower() for country in pycountry.countries)
