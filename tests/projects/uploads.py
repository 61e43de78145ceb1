"""Files in and out of a project."""

import io


def upload(name, content):
    return name, io.BytesIO(content)


def contents(library, project):
    folder = library.files_folder(project)
    return {file.name: (folder / file.name).read_bytes() for file in project.files}
