"""Quantities with units, converted to SI."""

from typing import Annotated

from pydantic import Field

Length = Annotated[float, Field(allow_inf_nan=False)]
PositiveLength = Annotated[float, Field(gt=0, allow_inf_nan=False)]
