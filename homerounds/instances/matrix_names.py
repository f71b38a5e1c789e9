"""What a travel matrix calls each visit, home and end place."""

from collections.abc import Container, Iterable, Mapping

from homerounds.instances.instance import CENTRE, Instance


def home_name(caregiver_id: str, taken: Container[str]) -> str:
    """Numbered lists of visits, of clients and of staff often share ids."""
    return f"home of {caregiver_id}" if caregiver_id in taken else caregiver_id


def end_name(caregiver_id: str) -> str:
    return f"end of {caregiver_id}"


class MatrixNames:
    """`clients` has each visit's id, with its client if it has one."""

    def __init__(self, places: Iterable[str], clients: Mapping[str, str | None]) -> None:
        self._places = set(places)
        by_id = self._places >= clients.keys()
        # In a matrix that names clients, "7" is client 7 even if some other client's visit has that id.
        named = set() if by_id else self._places & set(clients.values())
        self.visits = {
            visit: client if client in named and (visit in named or visit not in self._places) else visit
            for visit, client in clients.items()
        }
        self.ambiguous = [visit for visit, name in self.visits.items() if name in named and clients[visit] != name]
        self._taken = {*clients, *named}

    def home(self, caregiver_id: str) -> str:
        return home_name(caregiver_id, self._taken)

    def base(self, caregiver_id: str) -> str:
        return name if (name := self.home(caregiver_id)) in self._places else CENTRE

    def end(self, caregiver_id: str) -> str:
        return name if (name := end_name(caregiver_id)) in self._places else self.base(caregiver_id)


def matrix_names(instance: Instance) -> MatrixNames:
    return MatrixNames(instance.travel.places or (), {visit.id: visit.client for visit in instance.visits})
