-- The tables that sample/carry-over.sql reads, as TypeORM made them. Never edit the tables here.
CREATE TABLE vk_order (
  "appId" bigint, "orderId" bigint, "isTest" boolean,
  coins integer NOT NULL, "isRefunded" boolean NOT NULL,
  CONSTRAINT "PK_de00662ce0f76f1e505ad629f0e" PRIMARY KEY ("appId", "orderId", "isTest"));
CREATE TABLE wallet (
  "userId" bigint, "isTest" boolean, coins integer NOT NULL DEFAULT 0,
  CONSTRAINT "PK_0dacea90d9ef866188cd52789f1" PRIMARY KEY ("userId", "isTest"));
CREATE TABLE subscription (
  "appId" bigint, id text, "isTest" boolean, "userId" bigint NOT NULL,
  status text NOT NULL, "isEnding" boolean NOT NULL, "nextBill" timestamptz,
  CONSTRAINT "PK_213168c67f53d14184f4700340a" PRIMARY KEY ("appId", id, "isTest"));

INSERT INTO vk_order VALUES
  (51234567, 5, false, 100, false), (51234567, 6, false, 100, true), (51234567, 5, true, 100, false);
INSERT INTO wallet VALUES (42, false, 70), (42, true, 100);
INSERT INTO subscription VALUES
  (51234567, '9', false, 42, 'active', true, '2030-05-01Z'),
  (51234567, 'a9', true, 42, 'cancelled', false, NULL);
