-- Version 1. A change needs a new version, and a migration in database.rs.
CREATE TABLE infra (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE
);
CREATE TABLE timetable (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    infra_id INTEGER NOT NULL REFERENCES infra
);
CREATE TABLE train (
    timetable_id INTEGER NOT NULL REFERENCES timetable ON DELETE CASCADE,
    name TEXT NOT NULL,
    departure INTEGER NOT NULL,
    UNIQUE (timetable_id, name)
);
CREATE TABLE document (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    infra_id INTEGER NOT NULL REFERENCES infra ON DELETE CASCADE,
    text TEXT NOT NULL
);
