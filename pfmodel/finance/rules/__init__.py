"""The rules of a deal, as functions on arrays of periods by cases. They change nothing given."""
