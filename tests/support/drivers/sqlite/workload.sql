PRAGMA foreign_keys = ON;
CREATE TABLE shop (id INTEGER PRIMARY KEY, name TEXT UNIQUE, region INTEGER);
CREATE TABLE sale (
  id INTEGER PRIMARY KEY,
  shop INTEGER REFERENCES shop ON DELETE CASCADE,
  day TEXT,
  cents INTEGER CHECK (cents >= 0),
  note TEXT
);
CREATE TABLE refund (shop INTEGER PRIMARY KEY, cents INTEGER) WITHOUT ROWID;
CREATE TRIGGER refunded AFTER UPDATE OF cents ON sale WHEN new.cents < old.cents BEGIN
  INSERT INTO refund VALUES (new.shop, old.cents - new.cents)
    ON CONFLICT (shop) DO UPDATE SET cents = cents + excluded.cents;
END;

BEGIN;
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 60)
  INSERT INTO shop SELECT i, printf('shop-%03d-%x', i, i * 7919), i % 7 FROM n;
WITH RECURSIVE n(i, r) AS (
  SELECT 1, 12345 UNION ALL SELECT i + 1, (r * 1103515245 + 12345) % 2147483648 FROM n WHERE i < 6000
)
  INSERT INTO sale
  SELECT i, 1 + r / 16 % 60, date('2020-01-01', '+' || (r / 8 % 900) || ' days'), r % 50000,
         json_object('tag', hex(r % 251), 'sizes', json_array(i % 5, r % 11))
  FROM n;
CREATE INDEX sale_by_shop ON sale (shop, day DESC);
CREATE INDEX large_sale ON sale (cents) WHERE cents > 40000;
COMMIT;
ANALYZE;

SELECT region, count(*), sum(cents), round(avg(cents), 3), min(day), max(day)
  FROM sale JOIN shop ON shop.id = sale.shop GROUP BY region ORDER BY 3 DESC;
SELECT strftime('%Y-%m', day) AS month, sum(cents),
       sum(sum(cents)) OVER (ORDER BY strftime('%Y-%m', day) ROWS 2 PRECEDING),
       rank() OVER (ORDER BY sum(cents))
  FROM sale GROUP BY month ORDER BY month LIMIT 12;
SELECT name, (SELECT max(cents) FROM sale WHERE sale.shop = shop.id AND day > '2021-06-01')
  FROM shop WHERE name LIKE '%a%' OR name GLOB '*-0[12]5-*' ORDER BY upper(name) DESC LIMIT 10;
SELECT size.value, count(DISTINCT note ->> 'tag')
  FROM sale, json_each(note, '$.sizes') AS size GROUP BY 1;
SELECT group_concat(shop, ' ') FROM (
  SELECT shop FROM sale WHERE cents > 49500 EXCEPT SELECT id FROM shop WHERE region IN (1, 2) ORDER BY 1
);

UPDATE sale SET cents = cents * 9 / 10, note = replace(note, 'tag', 'label') WHERE id % 3 = 0;
SAVEPOINT mistake;
DELETE FROM sale WHERE cents < 30000;
ROLLBACK TO mistake;
RELEASE mistake;
DELETE FROM shop WHERE region = 3;
ALTER TABLE shop RENAME COLUMN region TO area;
SELECT area, total(refund.cents), count(refund.shop)
  FROM shop LEFT JOIN refund ON refund.shop = shop.id GROUP BY area;
SELECT count(*), sum(length(note)), printf('%.6e', avg(cents * 1.5)) FROM sale;
VACUUM;
PRAGMA integrity_check;
