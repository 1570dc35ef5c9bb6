"""Times as a music player shows them."""


def clock(seconds: float) -> str:
    minutes, second = divmod(abs(round(seconds)), 60)
    hours, minute = divmod(minutes, 60)
    sign = "-" if round(seconds) < 0 else ""  # A clip may begin before its track does.
    return sign + (f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}")
