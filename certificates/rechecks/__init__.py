"""A correction finds what it touched (ISO/IEC 17025 §7.10). Issued records stay as they are; a manager decides."""
