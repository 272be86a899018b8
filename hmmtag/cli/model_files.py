"""Opening and saving the models that a command names."""

import os
from pathlib import Path

from hmmtag.errors import InputError
from hmmtag.models.base import BaseModel
from hmmtag.models.storage import encode_model, load_model, model_name
from hmmtag.views.messages import Messages
from hmmtag.views.page import output_stream


def open_model(name: str | None, allow_dead_ends: bool = False) -> BaseModel:
    model = load_model(name, allow_dead_ends)
    for warning in model.warnings:
        Messages().warn(f"{model_name(name)}: {warning}")
    return model


def check_target(path: str) -> None:
    """Before a long run, and not after it."""
    target = Path(path)
    if (
        target.is_dir()
        or not target.parent.is_dir()
        or not os.access(target if target.exists() else target.parent, os.W_OK)
    ):
        remedy = "name a file in a folder that exists and that you may write to"
        raise InputError("cannot write the model here", remedy, path)


def write_model(model: BaseModel, path: str) -> None:
    data = encode_model(model)
    with output_stream(path) as stream:
        stream.write(data)
