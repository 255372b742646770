-- A store in format 0001, with one ended job and one queued. Never change it: later releases must open it.
BEGIN TRANSACTION;
CREATE TABLE denox_schema (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT denox_schema_pkc PRIMARY KEY (version_num)
);
INSERT INTO "denox_schema" VALUES('0001');
CREATE TABLE job_contents (
	number INTEGER NOT NULL,
	request BLOB NOT NULL,
	"plan" BLOB,
	result BLOB,
	PRIMARY KEY (number),
	FOREIGN KEY(number) REFERENCES jobs (number) ON DELETE CASCADE
);
INSERT INTO "job_contents" VALUES(1,X'0A05656E64656412021801',NULL,X'6209110000000000001440');
INSERT INTO "job_contents" VALUES(2,X'1A022807',NULL,NULL);
CREATE TABLE jobs (
	number INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	job_id TEXT NOT NULL,
	caller TEXT NOT NULL,
	reason TEXT NOT NULL,
	kind INTEGER NOT NULL,
	state INTEGER NOT NULL,
	error_code INTEGER NOT NULL,
	attempts INTEGER NOT NULL,
	crashes INTEGER NOT NULL,
	lapses INTEGER NOT NULL,
	turn BIGINT NOT NULL,
	version BIGINT NOT NULL,
	plan_version BIGINT NOT NULL,
	created_at DOUBLE NOT NULL,
	digest BLOB NOT NULL,
	started_at DOUBLE,
	leased_until DOUBLE,
	cancelled_at DOUBLE,
	ended_at DOUBLE,
	expires_at DOUBLE,
	request_id TEXT,
	progress BLOB
);
INSERT INTO "jobs" VALUES(1,'81951c32-52e0-4b7a-b8f6-c532063a4563','planning','',1,4,0,1,0,0,1,3,0,1.79783684383901953699e+09,X'19FE842BA85105E19358D0E71D47993FA45143E7E0A92A590A078885076FDD4D',1.79783684386400437358e+09,NULL,NULL,1.7978368438800170422e+09,3.17978368438800163258e+10,'ended',X'2003');
INSERT INTO "jobs" VALUES(2,'98ac3f0d-4064-4dfa-9828-ccafbd0b1333','planning','',2,1,0,0,0,0,1,1,0,1.79783684389900708195e+09,X'15C7ACCE838B18BF8D6B73A5EEF39DFBB1C792EA9730494B7CBF1FBC98D3E392',NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE UNIQUE INDEX jobs_by_id ON jobs (job_id);
CREATE UNIQUE INDEX jobs_by_request_id ON jobs (caller, request_id);
CREATE INDEX jobs_by_caller ON jobs (caller, number);
CREATE INDEX jobs_by_turn ON jobs (state, turn, number);
CREATE INDEX jobs_by_expiry ON jobs (expires_at);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('jobs',2);
COMMIT;
