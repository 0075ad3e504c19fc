"""The kinds of sensor that a thermometer may have. A method says which of them it serves."""

from metrology.messages import translatable

SENSORS = {
    "resistance": translatable("Resistance thermometer (Pt100 and the like)"),
    "thermistor": translatable("Thermistor"),
    "thermocouple": translatable("Thermocouple"),
    "liquid-in-glass": translatable("Liquid-in-glass thermometer"),
    "dial": translatable("Dial thermometer"),
    "other": translatable("Another kind of sensor"),
}
"""Each kind's English name, which the pages translate. An empty kind means that nobody has said."""
