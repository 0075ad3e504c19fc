"""Texts of Django and its add-ons that our users see. Naming them here puts our own Vietnamese in the catalogue."""

from metrology.messages import translatable

TEXTS = (
    translatable("This field is required."),
    translatable("This field cannot be blank."),
    translatable("This field cannot be null."),
    translatable("Enter a number."),
    translatable("Enter a valid email address."),
    translatable("Enter a valid URL."),
    translatable("Ensure this value is greater than or equal to %(limit_value)s."),
    translatable("Ensure this value is less than or equal to %(limit_value)s."),
    translatable("Select a valid choice. %(value)s is not one of the available choices."),
    translatable("Select a valid choice. That choice is not one of the available choices."),
    translatable("The submitted file is empty."),
    translatable("This password is too common."),
    translatable("%(model_name)s with this %(field_label)s already exists."),
    translatable("Enter a valid username. This value may contain only letters, numbers, and @/./+/-/_ characters."),
)
