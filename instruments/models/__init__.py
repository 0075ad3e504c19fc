from instruments.models.register import Customer, Instrument, RecalibrationRequest, Receipt
from instruments.models.standards import (
    Hold,
    IntermediateCheck,
    Kind,
    ScopeLine,
    Standard,
    StandardCertificate,
    all_standards,
)

__all__ = [
    "Customer",
    "Hold",
    "Instrument",
    "IntermediateCheck",
    "Kind",
    "RecalibrationRequest",
    "Receipt",
    "ScopeLine",
    "Standard",
    "StandardCertificate",
    "all_standards",
]
