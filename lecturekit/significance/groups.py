"""Which group each subject is in."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lecturekit.data.levels import FEWEST_IDS, categories, require_few_levels, warn_of_lookalikes
from lecturekit.data.sample import Sample, require_sample
from lecturekit.errors import DataError, warn
from lecturekit.models.law import Law
from lecturekit.models.scipy_law import as_law, is_law


@dataclass(frozen=True, eq=False)
class Groups:
    """Labels in sorted order, or in a Categorical's own. `index[i]` is subject i's label."""

    labels: list[str]
    index: np.ndarray

    @property
    def first(self) -> np.ndarray:
        return self.index == 0

    @property
    def names(self) -> tuple[str, str]:
        return f"group {self.labels[0]}", f"group {self.labels[1]}"


def groups_of(sample: Sample, group: Any, user: str, exactly_two: bool = True) -> Groups:
    require_sample(sample, user)
    if np.ndim(group) != 1:
        raise DataError(
            f"group must have one label for each of the {len(sample)} observations. Pass the "
            "column itself, such as frame['arm']."
        )
    group = sample._per_subject(group, "group")
    name = group.name if isinstance(getattr(group, "name", None), str) else "group"
    coded = categories(group, name)
    labels, index = coded.categories, coded.codes.astype(np.intp)
    require_few_levels(name, len(labels), len(sample))
    if len(labels) == len(sample) >= FEWEST_IDS:
        warn("Every subject is in a group of its own. Is group an id, or a measurement?")
    warn_of_lookalikes(labels, name)
    if len(labels) < 2 or (exactly_two and len(labels) > 2):
        wanted = "two groups" if exactly_two else "two groups or more"
        raise DataError(f"{user} compares {wanted}, but group has {len(labels)} distinct labels.")
    return Groups([str(label) for label in labels], index)


def rival_of(sample: Sample, group: Any, law: Any, user: str) -> Groups | Law:
    """What the sample is to be compared with: its other group, or a stated law."""
    require_sample(sample, user)
    if (group is None) == (law is None) or is_law(group):
        raise DataError(f"Give {user} either group, for two samples, or law=, for one.")
    if law is None:
        return groups_of(sample, group, user)
    if np.ndim(as_law(law).sf(0.0)):
        raise DataError("law must be one law, not one for each subject.")
    return as_law(law)
