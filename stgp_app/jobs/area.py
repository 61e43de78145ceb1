"""The task that reads a project's elevation map for the layout map."""

from stgp_app.workspace import Workspace
from stgp_core.analysis.area import Area, survey_area


def area_of(workspace: Workspace, model: str) -> Area:
    return survey_area(workspace.study, model, workspace.rasters, workspace.terrain_options)
