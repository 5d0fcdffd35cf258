"""Gives a document without a diagram one, with pools, lanes and open sub-processes."""

from collections import defaultdict
from itertools import accumulate

from bpmsched.exporters.bpmn.elements import FreshIds, Point, add, add_edge, add_shape
from bpmsched.exporters.bpmn.layers import grid_positions
from bpmsched.importers.bpmn.kinds import ACTIVITIES, NODES, SUB_PROCESSES
from bpmsched.importers.bpmn.shapes import Box, reference
from bpmsched.importers.xml import Element, attribute, children, local_name, text_of

_COLUMN_GAP = 60
# Each row leaves room above its shapes for a note.
_ROW_GAP = 80
_HEADER = 30
_TRACK_GAP = 14
_ROOM_FOR_TRACKS = 70


def lay_out(root: Element) -> None:
    processes = list(children(root, "process"))
    if not processes or next(root.iter("{*}BPMNShape"), None) is not None:
        return
    fresh = FreshIds(root)
    pools = list(root.iter("{*}participant"))
    pool_of = {reference(pool, "processRef"): pool for pool in pools}
    if pools:
        boxes: dict[str, Box] = {}
        top = 40.0
        for pool in pools:
            process = next((p for p in processes if pool_of.get(attribute(p, "id")) is pool), None)
            width, height = (600.0, 60.0) if process is None else _arrange(process, 60 + _HEADER, top, boxes)
            boxes[attribute(pool, "id")] = Box(60, top, width + _HEADER, height)
            top += height + 50
        _draw(root, next(children(root, "collaboration"), root), boxes, fresh)
    for process in processes:
        if attribute(process, "id") not in pool_of:
            boxes = {}
            _arrange(process, 60, 40, boxes)
            _draw(root, process, boxes, fresh)


def _arrange(scope: Element, left: float, top: float, boxes: dict[str, Box]) -> tuple[float, float]:
    """Adds the boxes of all that the scope holds, and gives its size."""
    elements = {attribute(node, "id"): node for node in children(scope, *NODES)}
    hosts = {
        key: reference(node, "attachedToRef")
        for key, node in elements.items()
        if reference(node, "attachedToRef") in elements
    }
    flows = [
        (reference(flow, "sourceRef"), reference(flow, "targetRef"))
        for flow in children(scope, "sequenceFlow")
    ]
    nodes = [key for key in elements if key not in hosts]
    edges = [
        (hosts.get(source, source), target)
        for source, target in flows
        if source in elements and target in elements and target not in hosts
    ]
    lanes = [
        lane
        for lanes in children(scope, "laneSet")
        for lane in lanes.iter("{*}lane")
        if lane.find(".//{*}lane") is None
    ]
    bands = {text_of(ref): band for band, lane in enumerate(lanes) for ref in children(lane, "flowNodeRef")}
    positions = grid_positions(nodes, [edge for edge in edges if edge[0] not in hosts], bands)
    insides: dict[str, dict[str, Box]] = defaultdict(dict)
    sizes = {key: _size(elements[key], insides[key]) for key in nodes}
    widths: dict[int, float] = defaultdict(float)
    heights = defaultdict(float, {(band, 0): 80.0 for band in range(len(lanes) or 1)})
    for key, (column, row) in positions.items():
        widths[column] = max(widths[column], sizes[key][0])
        heights[bands.get(key, 0), row] = max(heights[bands.get(key, 0), row], sizes[key][1])
    rows = sorted(heights)
    xs = list(
        accumulate(
            (widths[column] + _COLUMN_GAP for column in range(len(widths))), initial=left + _COLUMN_GAP
        )
    )
    ys = dict(
        zip(
            [*rows, (len(lanes), 0) if lanes else (1, 0)],
            accumulate((heights[row] + _ROW_GAP + 20 for row in rows), initial=top),
            strict=True,
        )
    )
    for band, lane in enumerate(lanes):
        boxes[attribute(lane, "id")] = Box(left, ys[band, 0], xs[-1] - left, ys[band + 1, 0] - ys[band, 0])
    for key, (column, row) in positions.items():
        (width, height), cell = sizes[key], (bands.get(key, 0), row)
        box = boxes[key] = Box(
            xs[column] + (widths[column] - width) / 2,
            ys[cell] + _ROW_GAP + (heights[cell] - height) / 2,
            width,
            height,
        )
        boxes.update(
            {inner: each._replace(x=each.x + box.x, y=each.y + box.y) for inner, each in insides[key].items()}
        )
    attached: dict[str, int] = defaultdict(int)
    for key, host in hosts.items():
        if host in boxes:
            attached[host] += 1
            boxes[key] = Box(boxes[host].right - 42 * attached[host], boxes[host].bottom - 18, 36, 36)
    return xs[-1] - left, max(ys.values()) - top


def _size(node: Element, inside: dict[str, Box]) -> tuple[float, float]:
    kind = local_name(node)
    if kind in SUB_PROCESSES and next(children(node, *NODES), None) is not None:
        return _arrange(node, 0, 0, inside)
    return (120, 80) if kind in ACTIVITIES else (50, 50) if kind.endswith("Gateway") else (36, 36)


def _draw(root: Element, subject: Element, boxes: dict[str, Box], fresh: FreshIds) -> None:
    key = attribute(subject, "id")
    plane = next((each for each in root.iter("{*}BPMNPlane") if reference(each, "bpmnElement") == key), None)
    if plane is None:
        diagram = add(root, "bpmndi:BPMNDiagram", id=fresh("diagram"))
        if (relationship := next(children(root, "relationship"), None)) is not None:
            relationship.addprevious(diagram)
        plane = add(diagram, "bpmndi:BPMNPlane", id=fresh("plane"), **({"bpmnElement": key} if key else {}))
    for element in root.iter(*(f"{{*}}{kind}" for kind in ("participant", "lane", *NODES))):
        if (key := attribute(element, "id")) and key in boxes:
            kind = local_name(element)
            flags = {
                "isHorizontal": kind in ("participant", "lane"),
                "isMarkerVisible": kind == "exclusiveGateway",
                "isExpanded": kind in SUB_PROCESSES and boxes[key].height > 80,
            }
            add_shape(
                plane,
                fresh(f"{key}_shape"),
                key,
                boxes[key],
                **{flag: "true" for flag, holds in flags.items() if holds},
            )
    routes: list[tuple[str, list[Point]]] = []
    for flow in root.iter("{*}sequenceFlow", "{*}messageFlow"):
        key, source, target = (
            attribute(flow, "id"),
            boxes.get(reference(flow, "sourceRef")),
            boxes.get(reference(flow, "targetRef")),
        )
        if key and source and target:
            route = (
                _route(source, target)
                if local_name(flow) == "sequenceFlow"
                else _vertical_route(source, target)
            )
            routes.append((key, route))
    _separate_detours([route for _, route in routes])
    for key, route in routes:
        add_edge(plane, fresh(f"{key}_edge"), key, route)


def _separate_detours(routes: list[list[Point]]) -> None:
    """Gives the flows that pass below the same shapes a track each, the longest the lowest."""
    rows: dict[float, list[list[Point]]] = defaultdict(list)
    for route in routes:
        if len(route) == 4 and route[1].y == route[2].y > max(route[0].y, route[3].y):
            rows[route[1].y].append(route)
    for y, detours in rows.items():
        detours.sort(key=lambda route: abs(route[0].x - route[3].x))
        placed: list[tuple[float, float, int]] = []
        for route in detours:
            left, right = sorted((route[0].x, route[3].x))
            crossed = (
                track
                for other_left, other_right, track in placed
                if other_left <= right and left <= other_right
            )
            placed.append((left, right, max(crossed, default=-1) + 1))
        gap = min(_TRACK_GAP, _ROOM_FOR_TRACKS / max(1, *(track for _, _, track in placed)))
        for route, (_, _, track) in zip(detours, placed, strict=True):
            route[1:3] = [Point(point.x, y + round(track * gap)) for point in route[1:3]]


def _route(source: Box, target: Box) -> list[Point]:
    (source_x, source_y), (target_x, target_y) = source.centre, target.centre
    level = abs(source_y - target_y) < 1
    if target.x <= source.right or (level and target.x - source.right > 3 * _COLUMN_GAP):
        below = max(source.bottom, target.bottom, source_y + 40) + 15
        return [
            Point(source_x, source.bottom),
            Point(source_x, below),
            Point(target_x, below),
            Point(target_x, target.bottom),
        ]
    start, end = Point(source.right, source_y), Point(target.x, target_y)
    if level:
        return [start, end]
    if source.width == 50 and target_y > source_y:
        return [Point(source_x, source.bottom), Point(source_x, target_y), end]
    if target.width == 50 and source_y > target_y:
        return [start, Point(target_x, source_y), Point(target_x, target.bottom)]
    bend = target.x - _COLUMN_GAP / 2
    return [start, Point(bend, source_y), Point(bend, target_y), end]


def _vertical_route(source: Box, target: Box) -> list[Point]:
    downward = source.y < target.y
    start = Point(source.centre[0], source.bottom if downward else source.y)
    end = Point(target.centre[0], target.y if downward else target.bottom)
    middle = (start.y + end.y) / 2
    return [start, Point(start.x, middle), Point(end.x, middle), end]
