-- Moves a shop with the tables vk_order, wallet and subscription into the sample's, all or nothing.
BEGIN;
SET LOCAL lock_timeout = '2s';
-- Renamed first, so that the old shop can sell nothing that is not carried over.
ALTER TABLE vk_order RENAME TO old_vk_order;
ALTER TABLE wallet RENAME TO old_wallet;
CREATE TABLE IF NOT EXISTS subscription ("appId" bigint, id text, "isTest" boolean, "userId" bigint,
  status text, "isEnding" boolean, "nextBill" timestamptz); -- A shop may have sold only items.
ALTER TABLE subscription RENAME TO old_subscription;

DO $$ DECLARE extra text; BEGIN
  SELECT string_agg(attrelid::regclass || '.' || attname, ', ') INTO extra FROM pg_attribute
  WHERE attrelid = ANY ('{old_vk_order, old_wallet, old_subscription}'::regclass[])
    AND attnum > 0 AND NOT attisdropped AND attname <> ALL (CASE attrelid::regclass::text
      WHEN 'old_vk_order' THEN '{appId, orderId, isTest, coins, isRefunded}'::name[]
      WHEN 'old_wallet' THEN '{userId, isTest, coins}'
      ELSE '{appId, id, isTest, userId, status, isEnding, nextBill}' END);
  IF extra IS NOT NULL THEN
    RAISE 'Nothing was moved. In this script, list and copy your own columns: %', extra;
  END IF;
END $$;

-- If you have set TABLE_PREFIX, put it before the table's name in each of the three INSERT lines.
-- An order that both shops have stops the script, since its coins would count twice.
INSERT INTO orders (app_id, is_test, order_id, coins, refunded, created_at)
  SELECT "appId", "isTest", "orderId", coins, "isRefunded", NULL FROM old_vk_order;
INSERT INTO wallets AS wallet (vk_id, is_test, coins)
  SELECT "userId", "isTest", coins FROM old_wallet
  ON CONFLICT (vk_id, is_test) DO UPDATE SET coins = wallet.coins + excluded.coins;
INSERT INTO subscriptions
    (app_id, is_test, subscription_id, vk_id, plan, status, next_bill_time, pending_cancel)
  SELECT "appId", "isTest", id, "userId", 'vip_month', status, "nextBill", "isEnding"
  FROM old_subscription;
COMMIT;
