"""Public holidays from the `holidays` library, which is loaded only here and only when asked for."""

import warnings
from datetime import date
from typing import NamedTuple

from plp_data.model.errors import ParameterError, counted, shown
from plp_data.model.option_names import option, setting
from plp_data.planning.calendar.weekdays import MONDAY_TO_FRIDAY, WEEKDAYS, WHOLE_WEEK, weekdays_text

_COMMON_WEEKENDS = ({4, 5}, {5, 6})
_REGIONS_NAMED = 12


class PublicHolidays(NamedTuple):
    code: str  # as the library spells it
    version: str  # the library's
    names: dict[date, str]
    year: int  # the first one
    weekend: frozenset[int]  # Monday is 0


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
    return PublicHolidays(code, __version__, names, years[0], frozenset(found.weekend))


def doubts_about(place: PublicHolidays, weekdays: frozenset[int] | None) -> list[str]:
    """Return the warnings that the place calls for. `weekdays` are those that the user gave as worked."""
    return [doubt for doubt in (_other_weekend(place, weekdays), _regional_holidays(place)) if doubt]


def _other_weekend(place: PublicHolidays, weekdays: frozenset[int] | None) -> str | None:
    usual, worked = WHOLE_WEEK - place.weekend, weekdays or MONDAY_TO_FRIDAY
    # A week that the user gave is their own shift pattern, unless it is plainly another country's.
    is_foreign = WHOLE_WEEK - worked in _COMMON_WEEKENDS and worked & place.weekend
    if worked == usual or (weekdays and not is_foreign):
        return None
    weekend, days = " and ".join(WEEKDAYS[day] for day in sorted(place.weekend)), weekdays_text(usual)
    return (
        f"the weekend in {place.code} is {weekend}, but the plan works {weekdays_text(worked)}; "
        f"give {setting('workdays', days)}, or the days that the plant works"
    )


def _regional_holidays(place: PublicHolidays) -> str | None:
    """Warn of a country whose typical region adds more than a third to the nationwide holidays."""
    import holidays

    if "-" in place.code:
        return None
    regions = holidays.country_holidays(place.code).subdivisions
    nationwide = {day for day in place.names if day.year == place.year}
    with warnings.catch_warnings(action="ignore"):
        calendars = [holidays.country_holidays(place.code, region, years=place.year) for region in regions]
    added = sorted(len(set(days) - nationwide) for days in calendars)
    if not added or 3 * (typical := added[len(added) // 2]) <= len(nationwide):
        return None
    codes = [f"{place.code}-{region}" for region in regions]
    listed = ", ".join(codes[:_REGIONS_NAMED]) + (", ..." if len(codes) > _REGIONS_NAMED else "")
    return (
        f"{setting('holidays', place.code)} has only the {counted(len(nationwide), 'nationwide holiday')} of "
        f"{place.year}, and a typical region has {typical} more; give {option('holidays')} with the plant's "
        f"region, which is one of {listed}"
    )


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
