"""The part of an instance that its times are worked out from."""

from vrpwh_meta.support.arrays import Floats


class Network:
    """Places, and what is known of the ways between them. `Instance` describes the fields."""

    name: str
    ids: tuple[str, ...]
    drive: Floats
    walk: Floats
    drive_matrix: Floats | None
    walk_matrix: Floats | None
    coordinates: Floats | None
    geographic: bool
    starts_at_depot: bool
    ends_at_depot: bool

    def __len__(self) -> int:
        return len(self.ids)
