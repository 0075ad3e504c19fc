"""Work done elsewhere: subcontractors' certificates, as the laboratory records and passes them on."""
