"""Conditions for small models, cases with attributes, and the work that each case gets."""

from xml.sax.saxutils import escape

import bpmsched


def guarded(model, **conditions):
    """The condition `default` makes a flow the default."""
    for key, condition in conditions.items():
        source, target = key.split("_")
        opening = f'<sequenceFlow id="{key}" sourceRef="{source}" targetRef="{target}"'
        assert opening in model
        if condition == "default":
            model = model.replace(f' id="{source}"', f' id="{source}" default="{key}"')
        else:
            inner = f"<conditionExpression>{escape(condition)}</conditionExpression>"
            model = model.replace(f"{opening}/>", f"{opening}>{inner}</sequenceFlow>")
    return model


def cases(rows, rules=""):
    """Each row is like `amount=5 vip=yes`."""
    parts = []
    for number, row in enumerate(rows, 1):
        pairs = (pair.split("=") for pair in row.split())
        attributes = "".join(f'<attribute name="{name}" value="{value}"/>' for name, value in pairs)
        parts.append(f'<case id="K{number}">{attributes}</case>')
    return f"<process>{''.join(parts)}{rules}</process><minimize>completion</minimize>"


def work_of(problem):
    plan = bpmsched.solve(problem, threads=1)
    return [
        "".join(sorted(entry.name for entry in plan.activities if entry.instance == number))
        for number in range(1, problem.processes[0].instances + 1)
    ]
