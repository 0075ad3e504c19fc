"""The worksheet of ĐLVN 303."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from metrology.curves.characteristic import Characteristic
from metrology.messages import translatable
from metrology.schema import MAX_POINTS, BaseWorksheet, Bath, Celsius, Certified, NonNegative, Positive, Real, Strict

CONFIRMATIONS = {
    "power_supply": translatable("The power supply met the equipment's requirements (§5)."),
    "scope": translatable("The points lie from −40 °C to 420 °C, and a division is half a degree at most (§1)."),
    "total_immersion": translatable("The thermometer is of the total-immersion type (§1)."),
    "immersion": translatable("It stood upright, immersed to within three divisions of the reading (§7.2.1)."),
    "order": translatable("Each round read the reference, each thermometer, then the reference again (§7.2.1)."),
}


class Thermometer(Strict):
    liquid: Literal["mercury", "mercury-thallium"] = "mercury"
    scale_min: Celsius | None = None
    scale_max: Celsius | None = None
    division: Positive | None = None
    reading_fraction: Annotated[float, Field(gt=0, le=1)] | None = None
    permitted_error: Positive | None = None

    @model_validator(mode="after")
    def _scale_rises(self) -> Self:
        if self.scale_min is not None and self.scale_max is not None and self.scale_min >= self.scale_max:
            raise ValueError("scale_min must be below scale_max")
        return self


class Reference(Certified):
    characteristics: list[Characteristic] = Field(default_factory=list)


class Point(Strict):
    nominal: Celsius
    bath: Bath | None = None
    reference_correction: Real | None = None
    reference: list[Real] = Field(default_factory=list)
    readings: list[Celsius] = Field(default_factory=list)


class Worksheet(BaseWorksheet):
    waits_until_whole = ("recheck",)

    thermometer: Thermometer | None = None
    reference: Reference | None = None
    standing_hours: NonNegative | None = None
    settling_minutes: NonNegative | None = None
    magnification: Positive | None = None
    points: list[Point] = Field(default_factory=list, max_length=MAX_POINTS)
    recheck: Point | None = None
    confirmations: dict[Literal["power_supply", "scope", "total_immersion", "immersion", "order"], bool] = Field(
        default_factory=dict
    )
