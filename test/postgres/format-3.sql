-- The sample's tables in format 3, with a row of each kind. Never edit the tables here.
CREATE TABLE vk_migrations (
  id serial CONSTRAINT "PK_ecdc219fb304fe0b711df44cedf" PRIMARY KEY,
  "timestamp" bigint NOT NULL, name varchar NOT NULL);
GRANT SELECT ON vk_migrations TO PUBLIC;
CREATE TABLE users (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  vk_id bigint UNIQUE,
  ok_id bigint UNIQUE,
  first_seen timestamptz NOT NULL DEFAULT now(),
  phone text,
  banned boolean NOT NULL DEFAULT false);
CREATE TABLE orders (
  id bigint GENERATED ALWAYS AS IDENTITY,
  app_id bigint, is_test boolean, order_id bigint,
  vk_id bigint, coins integer NOT NULL, refunded boolean NOT NULL,
  item text, price integer, created_at timestamptz DEFAULT now(),
  PRIMARY KEY (app_id, is_test, order_id));
CREATE TABLE wallets (
  vk_id bigint, is_test boolean, coins bigint NOT NULL,
  PRIMARY KEY (vk_id, is_test));
CREATE TABLE subscriptions (
  id bigint GENERATED ALWAYS AS IDENTITY,
  app_id bigint, is_test boolean, subscription_id text,
  vk_id bigint NOT NULL, plan text NOT NULL, status text NOT NULL, next_bill_time timestamptz,
  pending_cancel boolean NOT NULL DEFAULT false,
  PRIMARY KEY (app_id, is_test, subscription_id));
CREATE INDEX subscriptions_by_user ON subscriptions (vk_id);
CREATE INDEX orders_by_user ON orders (vk_id, id);

INSERT INTO vk_migrations ("timestamp", name) VALUES
  (1700000000001, 'Users1700000000001'), (1700000000002, 'Shop1700000000002');
INSERT INTO users (vk_id, ok_id, phone, banned) VALUES
  (42, NULL, '7001', false), (43, NULL, NULL, true), (NULL, 42, NULL, false);
INSERT INTO orders (app_id, is_test, order_id, vk_id, coins, refunded, item, price, created_at) VALUES
  (51234567, false, 5, 42, 100, false, 'coins_100', 7, '2026-05-01Z'),
  (51234567, true, 5, 42, 100, true, NULL, NULL, NULL),
  (51234567, false, 4, NULL, 100, true, NULL, NULL, NULL);
INSERT INTO wallets VALUES (42, false, 100), (42, true, 0);
INSERT INTO subscriptions
  (app_id, is_test, subscription_id, vk_id, plan, status, next_bill_time, pending_cancel) VALUES
  (51234567, false, '9', 42, 'vip_month', 'active', '2030-05-01Z', true),
  (51234567, true, 'a9', 42, 'vip_month', 'cancelled', NULL, false);
