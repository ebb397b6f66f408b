"""Public holidays from the `holidays` library, which is loaded only here and only when asked for."""

import warnings
from datetime import date
from typing import NamedTuple

from plp_data.model.errors import ParameterError, shown
from plp_data.model.option_names import option


class PublicHolidays(NamedTuple):
    code: str  # as the library spells it
    version: str  # the library's
    names: dict[date, str]


def public_holidays(code: str, years: range) -> PublicHolidays:
    """Return the public holidays of a place in the given years.

    `code` is a country of ISO 3166, with a subdivision after a hyphen if need be, in any letter case.
    """
    import holidays
    from holidays.version import __version__

    country, subdivision = _place(code)
    code = f"{country}-{subdivision}" if subdivision else country
    known = holidays.country_holidays(country)
    # Without a language that it has, the library asks the machine's locale.
    language = "en_US" if "en_US" in known.supported_languages else known.default_language
    by_hand = f"give the days with {option('closed')} instead"
    lacking = f"{option('holidays')}: version {__version__} of the holidays library"
    names: dict[date, str] = {}
    for year in years:
        if not known.start_year <= year <= known.end_year:
            raise ParameterError(
                f"{lacking} covers {code} from {known.start_year} to {known.end_year}, not in {year}; "
                f"update it, or {by_hand}"
            )
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = holidays.country_holidays(country, subdivision, years=year, language=language)
        # Some countries tell of a year without their lunar holidays only by a warning.
        if not len(found) or any(warning.category in (Warning, UserWarning) for warning in caught):
            raise ParameterError(f"{lacking} lacks holidays of {code} in {year}; update it, or {by_hand}")
        names |= dict(found.items())
    return PublicHolidays(code, __version__, names)


def _place(code: str) -> tuple[str, str | None]:
    """Return the country and the subdivision that a code names, as the library spells them."""
    import holidays
    from holidays.registry import EntityLoader

    country, hyphen, part = (text.strip() for text in str(code).partition("-"))
    if country.upper() not in EntityLoader.get_country_codes():
        countries = " ".join(sorted(EntityLoader.get_country_codes(include_aliases=False)))
        raise ParameterError(
            f"{option('holidays')}: unknown country {shown(country)}; expected a code such as DE or DE-BY. "
            f"The countries are {countries}"
        )
    known = holidays.country_holidays(country.upper())
    if not hyphen:
        return known.country, None
    spellings = {**known.subdivisions_aliases, **{name: name for name in known.subdivisions}}
    for name, subdivision in reversed(spellings.items()):
        if name.casefold() == part.casefold():
            return known.country, subdivision
    valid = ", ".join([known.country, *(f"{known.country}-{name}" for name in known.subdivisions)])
    raise ParameterError(
        f"{option('holidays')}: {known.country} has no subdivision {shown(part)}; use one of {valid}"
    )
