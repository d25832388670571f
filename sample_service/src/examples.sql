INSERT INTO infra (name) VALUES ('Coast line'), ('Valley line');
INSERT INTO timetable (infra_id) VALUES (1);
INSERT INTO train VALUES (1, 'Early local', 360), (1, 'Evening express', 1110);
INSERT INTO document (infra_id, text) VALUES (1, 'Speed limit of 40 on the viaduct.');
