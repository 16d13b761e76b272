"""The lower hull of points in floats, by the double description method, kept as a surface of simplices.

A simplex's generators are points, or the unit directions in which the hull goes on without end. A new point removes
the simplices that it cuts, and is joined to their rim. Whatever rounding makes of "cuts", that leaves the surface
closed. So every line along (1, ..., 1) meets a simplex, and if no solution lies further than e beyond any simplex's
plane, then for each solution some mix of the points is worse by at most e on every axis.

Each axis is measured in its tolerance, and each normal adds up to 1.
"""

from typing import NamedTuple

from solvers.front.tolerances import FLOAT_ERROR
from solvers.kernels.jit import Bits, Flags, Floats, Floats2, Indices, Indices2, Ints, inline, kernel, subroutine

VACANT, OPEN, PROVEN, UNSETTLED = range(4)
GENERATORS, VACANCIES, CREATED = range(3)
NONE = -1
AT_INFINITY = 0  # the simplex of all the directions, above which every point has the height 1
FLATNESS = 1 / 8  # a point that is so near a plane lies on it
SHORTFALL_PER_FLATNESS = 4  # by which a proven plane's bound may stay behind it


class Surface(NamedTuple):
    points: Floats2  # by generator; the directions come first, and the row after the last is the candidate's
    noise: Floats  # by axis: what rounding may have done to a point, whose terms can be far larger than their sum
    generators: Indices2  # by simplex, like the next five
    neighbours: Indices2  # opposite each generator
    normals: Floats2
    offsets: Floats
    states: Bits
    is_cut: Flags
    cut: Indices
    created: Indices  # by the last insertion
    vacant: Indices
    counts: Ints  # of GENERATORS, VACANCIES and simplices CREATED


@inline
def height_of(surface: Surface, simplex: int, generator: int) -> tuple[float, float]:
    """A point's height above a simplex's plane, and up to which height it lies on it."""
    height, flatness = -surface.offsets[simplex], FLATNESS
    for k in range(surface.points.shape[1]):
        term = surface.normals[simplex, k] * surface.points[generator, k]
        height += term
        flatness += FLOAT_ERROR * abs(term) + surface.normals[simplex, k] * surface.noise[k]
    return height, flatness


@inline
def is_cut_by_candidate(surface: Surface, simplex: int) -> bool:
    height, flatness = height_of(surface, simplex, surface.counts[GENERATORS])
    return height < -flatness


@inline
def _slot_of(surface: Surface, simplex: int, generator: int) -> int:
    slot = 0
    while surface.generators[simplex, slot] != generator:
        slot += 1
    return slot


@inline
def _apex(surface: Surface, simplex: int, slot: int) -> int:
    """The generator that the neighbour has in the place of this one."""
    neighbour, apex = surface.neighbours[simplex, slot], int(surface.generators[simplex, slot])
    for k in range(surface.points.shape[1]):
        apex += surface.generators[neighbour, k] - surface.generators[simplex, k]
    return apex


@inline
def _mark_cut(surface: Surface, seed: int) -> tuple[int, int]:
    """Return the number of simplices that the candidate cuts around the seed, and of the ridges on their rim."""
    surface.cut[0], surface.is_cut[seed] = seed, True
    done, count, rim = 0, 1, 0
    while done < count:
        for neighbour in surface.neighbours[surface.cut[done]]:
            if surface.is_cut[neighbour]:
                continue
            if is_cut_by_candidate(surface, neighbour):
                surface.cut[count], surface.is_cut[neighbour], count = neighbour, True, count + 1
            else:
                rim += 1
        done += 1
    return count, rim


@inline
def _lay_plane(surface: Surface, new: int, cut: int, kept: int) -> None:
    """Through the ridge and the candidate. The simplices of one facet thus get the very same floats."""
    normals, candidate = surface.normals, surface.counts[GENERATORS]
    depth, (height, flatness) = -height_of(surface, cut, candidate)[0], height_of(surface, kept, candidate)
    if height <= flatness:
        for k in range(normals.shape[1]):
            normals[new, k] = normals[kept, k]
        surface.offsets[new], surface.states[new] = surface.offsets[kept], surface.states[kept]
        return
    total = offset = 0.0
    for k in range(normals.shape[1]):
        normals[new, k] = height * normals[cut, k] + depth * normals[kept, k]
        total += normals[new, k]
    for k in range(normals.shape[1]):
        normals[new, k] /= total
        offset += normals[new, k] * surface.points[candidate, k]
    surface.offsets[new], surface.states[new] = offset, OPEN


@inline
def _join(surface: Surface, cut: int, slot: int) -> None:
    """Make the simplex of the candidate and a ridge on the rim. For now it is the cut one's neighbour there."""
    counts, kept = surface.counts, surface.neighbours[cut, slot]
    counts[VACANCIES] -= 1
    new = surface.created[counts[CREATED]] = surface.vacant[counts[VACANCIES]]
    counts[CREATED] += 1
    for k in range(surface.points.shape[1]):
        surface.generators[new, k] = counts[GENERATORS] if k == slot else surface.generators[cut, k]
    surface.neighbours[kept, _slot_of(surface, kept, _apex(surface, cut, slot))] = new
    surface.neighbours[new, slot], surface.neighbours[cut, slot] = kept, new
    _lay_plane(surface, new, cut, kept)


@inline
def _next_on_rim(surface: Surface, cut: int, rim_slot: int, slot: int) -> int:
    """Turn through the cut simplices, around all the generators but these two, until a new one comes."""
    staying = int(surface.generators[cut, rim_slot])
    while surface.is_cut[surface.neighbours[cut, slot]]:
        apex, cut = _apex(surface, cut, slot), surface.neighbours[cut, slot]
        slot, staying = _slot_of(surface, cut, staying), apex
    return int(surface.neighbours[cut, slot])


@subroutine
def insert(surface: Surface, seed: int) -> bool:
    """Take in the candidate, which cuts the seed. Return False, with nothing changed, if there is no room."""
    counts, dimension = surface.counts, surface.points.shape[1]
    count, rim = _mark_cut(surface, seed)
    has_room = rim <= counts[VACANCIES] and counts[GENERATORS] + 1 < len(surface.points)
    if has_room:
        counts[CREATED] = 0
        for cut in surface.cut[:count]:
            for slot in range(dimension):
                if not surface.is_cut[surface.neighbours[cut, slot]]:
                    _join(surface, cut, slot)
        for cut in surface.cut[:count]:
            for rim_slot in range(dimension):
                new = surface.neighbours[cut, rim_slot]
                for slot in range(0 if surface.is_cut[new] else dimension):
                    if slot != rim_slot:
                        surface.neighbours[new, slot] = _next_on_rim(surface, cut, rim_slot, slot)
            surface.states[cut], surface.vacant[counts[VACANCIES]] = VACANT, cut
            counts[VACANCIES] += 1
        counts[GENERATORS] += 1
    for cut in surface.cut[:count]:
        surface.is_cut[cut] = False
    return bool(has_room)


@inline
def _find_cut(surface: Surface) -> int:
    """Some simplex that the candidate cuts, or NONE. Going downhill from the newest one mostly spares the scan."""
    candidate, simplex, lowest = surface.counts[GENERATORS], NONE, int(surface.created[0])
    while lowest != simplex:
        simplex = lowest
        for neighbour in surface.neighbours[simplex]:
            is_lower = height_of(surface, neighbour, candidate)[0] < height_of(surface, lowest, candidate)[0]
            lowest = neighbour if is_lower and neighbour != AT_INFINITY else lowest
    if is_cut_by_candidate(surface, simplex):
        return simplex
    for simplex, state in enumerate(surface.states):
        if state != VACANT and is_cut_by_candidate(surface, simplex):
            return simplex
    return NONE


@kernel
def absorb(surface: Surface, points: Floats2) -> int:
    """Take in those of the points that lie beyond the surface, while there is room. Return how far that got."""
    for i in range(len(points)):
        for k in range(points.shape[1]):
            surface.points[surface.counts[GENERATORS], k] = points[i, k]
        seed = _find_cut(surface)
        if seed != NONE and not insert(surface, seed):
            return i
    return len(points)
