"""Exchange time: nanoseconds since the Unix epoch, read on New York's wall clock."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

SECOND = 1_000_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE

NEW_YORK = ZoneInfo("America/New_York")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def to_instant(moment: datetime) -> int:
    """A moment with no zone is New York's."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=NEW_YORK)
    return (moment - _EPOCH) // _MICROSECOND * 1000


def to_local(instant: int) -> datetime:
    return (_EPOCH + timedelta(microseconds=instant // 1000)).astimezone(NEW_YORK)


def on_day(day: date, time_of_day: int) -> int:
    midnight = datetime(day.year, day.month, day.day)
    return to_instant(midnight + timedelta(microseconds=time_of_day // 1000))


def today_at(time_of_day: int, now: int) -> int:
    return on_day(to_local(now).date(), time_of_day)


def next_at(time_of_day: int, now: int) -> int:
    """The first instant after `now` at which the wall clock shows this time."""
    today = today_at(time_of_day, now)
    return today if today > now else on_day(to_local(now).date() + timedelta(days=1), time_of_day)


def clock_text(instant: int) -> str:
    moment = to_local(instant)
    places = "milliseconds" if moment.microsecond else "seconds"
    return moment.replace(tzinfo=None).isoformat(" ", places) + " ET"
