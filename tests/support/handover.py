"""Holds a hand-over to its rule: every field of its source is carried or declared."""

from analysis.handover import covers, leaf_paths


def assert_complete(hand_over):
    """Fails on a field that is not declared, a carried one that the target lacks, and a rule that names no field."""
    source = list(leaf_paths(hand_over.source()))
    target = list(leaf_paths(hand_over.target()))
    faults = []
    for path in source:
        fate, rule = hand_over.fate(path) or (None, "")
        if fate is None:
            faults.append(f"{path} is neither carried nor declared")
        elif fate in ("carried", "renamed"):
            arrives = hand_over.renamed.get(rule, rule) + path.removeprefix(rule)
            if not any(covers(known, arrives) or covers(arrives, known) for known in target):
                faults.append(f"{path} is carried, but the next step has no {arrives}")
    rules = [*hand_over.carried, *hand_over.renamed, *hand_over.converted, *hand_over.left]
    for rule in rules:
        if not any(covers(rule, path) for path in source):
            faults.append(f"{rule} is declared, but the source has no such field")
        if rules.count(rule) > 1:
            faults.append(f"{rule} is declared twice")
    faults += [f"{path} is left with no reason" for path, reason in hand_over.left.items() if not reason.strip()]
    assert not faults, "\n".join(faults)
