"""Measured figures beside their targets."""


def report(checks: dict[str, tuple[float, str, float]]) -> int:
    """Print each (found, "at most" or "at least", target), and return an exit status."""
    missed = False
    print()
    for name, (found, way, target) in checks.items():
        is_met = found <= target if way == "at most" else found >= target
        missed |= not is_met
        print(f"{name}: {found:.3g}; target {way} {target}: {'met' if is_met else 'MISSED'}")
    return int(missed)
