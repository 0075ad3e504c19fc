from instruments.models.orders import HandOver, Order, Photograph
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
from instruments.models.subcontracted import SubcontractorCertificate

__all__ = [
    "Customer",
    "HandOver",
    "Hold",
    "Instrument",
    "IntermediateCheck",
    "Kind",
    "Order",
    "Photograph",
    "RecalibrationRequest",
    "Receipt",
    "ScopeLine",
    "Standard",
    "StandardCertificate",
    "SubcontractorCertificate",
    "all_standards",
]
