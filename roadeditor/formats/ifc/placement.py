"""Where an object's own coordinates lie in the project, as a 4 × 4 matrix."""

import numpy as np

from roadeditor.formats.ifc.step import Entity
from roadeditor.model.values import Floats

MAX_PLACEMENTS = 64
_X, _Y, _Z = np.eye(3)


def object_matrix(product: Entity) -> Floats:
    """A product's placement, through every placement that it is relative to."""
    matrix, placement = np.eye(4), product.optional(5)
    for _ in range(MAX_PLACEMENTS + 1):
        if placement is None:
            return matrix
        if placement.kind != "IFCLOCALPLACEMENT":
            raise placement.fault("an alignment or a surface is read only with an IFCLOCALPLACEMENT.")
        matrix = axes_matrix(placement.optional(1)) @ matrix
        if not np.abs(matrix).max() < 1e15:
            raise placement.fault("it lies too far from the origin.")
        placement = placement.optional(0)
    raise product.fault(f"its placements form a loop, or are more than the limit of {MAX_PLACEMENTS}.")


def axes_matrix(axes: Entity | None) -> Floats:
    if axes is None:
        return np.eye(4)
    if axes.kind == "IFCAXIS2PLACEMENT2D":
        return _frame(axes, axes.optional(0), None, axes.optional(1))
    if axes.kind == "IFCAXIS2PLACEMENT3D":
        return _frame(axes, axes.optional(0), axes.optional(1), axes.optional(2))
    raise axes.fault("a placement must be an IFCAXIS2PLACEMENT2D or IFCAXIS2PLACEMENT3D.")


def operator_matrix(operator: Entity) -> Floats:
    """The transformation of a mapped item, which may also scale and mirror."""
    matrix = _frame(operator, operator.optional(2), operator.optional(4), operator.optional(0))
    if _vector(operator.optional(1), matrix[:3, 1]) @ matrix[:3, 1] < 0:
        matrix[:3, 1] *= -1
    scale = operator.real(3, "Scale", 1.0)
    matrix[:3, :3] *= (scale, operator.real(5, "Scale2", scale), operator.real(6, "Scale3", scale))
    return matrix


def _frame(owner: Entity, origin: Entity | None, up: Entity | None, ahead: Entity | None) -> Floats:
    z = _normalised(_vector(up, _Z), owner)
    x = _vector(ahead, _X if abs(z[0]) < 1 else _Y)
    x = _normalised(x - (x @ z) * z, owner)
    matrix = np.eye(4)
    matrix[:3] = np.column_stack((x, np.cross(z, x), z, _vector(origin, np.zeros(3))))
    return matrix


def _vector(entity: Entity | None, default: Floats) -> Floats:
    return default if entity is None else np.array([*entity.reals(0, "coordinate"), 0.0, 0.0, 0.0][:3])


def _normalised(vector: Floats, owner: Entity) -> Floats:
    size = float(np.linalg.norm(vector))
    if size < 1e-12:
        raise owner.fault("an axis has no direction.")
    return vector / size
