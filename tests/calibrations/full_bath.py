"""A bath run of many Pt100s with all their readings, for the tests of saving and the benchmark."""

from operations.sample import readings

POINTS = (0, 50, 100)


def bath_of(lab, count):
    """Return the drafts in reading order, each with its own R0 and two customers by turns. One is a sensor alone."""
    members = []
    for position in range(count):
        typed = readings.pt100(lab.random, 99.98 + 0.001 * position, POINTS)
        typed |= {"curve": "", "standard.reference": str(lab.reference.pk)}
        if members:
            typed = {key: text for key, text in typed.items() if ".reference" not in key}
        instrument = lab.instrument("dkd-r-5-1", "customer2" if position % 2 else "customer", name="Pt100")
        members.append(lab.open(instrument, typed, members[0] if members else None))
    for member in members:
        member.refresh_from_db()
    return members
