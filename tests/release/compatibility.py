"""Compare two surfaces. A surface maps each public name to the traits that a program may rely on.

A parameter, flag or argument is named `owner(name)`. `REQUIRED` is the one trait that may go but not come.
"""

REQUIRED = "required"


def breaks(released, current):
    """Each way in which a program that was written against `released` may fail with `current`."""
    found = []
    for name, traits in released.items():
        if name not in current:
            found.append(f"{name} is gone")
        elif lost := set(traits) - set(current[name]) - {REQUIRED}:
            found.append(f"{name} has lost {sorted(lost)}, and has {current[name]}")
    for name, traits in current.items():
        owner = name.partition("(")[0]
        if owner in released and REQUIRED in traits and REQUIRED not in released.get(name, ()):
            found.append(f"{name} is now required")
    return found
