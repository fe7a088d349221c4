"""Product Offering Qualification: MEF 87."""
