"""What a TMF674 server may change of a site that it was sent."""

from conformance.echo import DateTimes, Hrefs, Tolerance

SITE_TOLERANCE = Tolerance(date_times=DateTimes.SAME_INSTANT, hrefs=Hrefs.REPLACED)
"""A date-time may come back in another notation, and a reference's `href` is the server's to write."""
