"""The stored forms change only with their version. `forms/` has the outline of each version."""

from pathlib import Path

import msgspec
import pytest
from msgspec import inspect

from stgp_core.model import stored_form as model_form
from stgp_core.projects import Project
from stgp_core.projects import stored_form as project_form


def outline(kind, path=""):
    """A line for each field, with its type and any default."""
    if isinstance(kind, inspect.StructType):
        for field in kind.fields:
            default = field.default if field.default_factory is msgspec.NODEFAULT else "empty"
            yield from outline(field.type, f"{path}.{field.encode_name}")
            if not field.required:
                yield f"{path}.{field.encode_name} = {default}"
    elif isinstance(kind, inspect.UnionType):
        for option in kind.types:
            yield from outline(option, path)
    elif isinstance(kind, inspect.DictType):
        yield from outline(kind.value_type, f"{path}{{}}")
    elif isinstance(kind, inspect.CollectionType):
        yield from outline(kind.item_type, f"{path}[]")
    elif isinstance(kind, inspect.TupleType):
        for n, item in enumerate(kind.item_types):
            yield from outline(item, f"{path}[{n}]")
    elif isinstance(kind, inspect.CustomType):
        yield f"{path}: {'table' if kind.cls.__name__ == 'DataFrame' else 'array'}"
    else:
        yield f"{path}: {type(kind).__name__.removesuffix('Type').lower()}"


@pytest.mark.parametrize("form", [project_form, model_form])
def test_a_stored_form_is_that_of_its_version(form):
    path = Path(__file__).with_name("forms") / f"{form.HEADER.format}-{form.HEADER.version}.txt"
    assert list(outline(inspect.type_info(form.Document))) == path.read_text("utf-8").splitlines()


def test_a_field_that_the_stored_form_lacks_is_refused_and_not_lost(monkeypatch):
    fields = msgspec.to_builtins(Project(id="", name="Hill"))
    monkeypatch.setattr(msgspec, "to_builtins", lambda project: fields | {"colour": "red"})
    with pytest.raises(msgspec.ValidationError, match="colour"):
        project_form.encode(Project(id="", name="Hill"))
