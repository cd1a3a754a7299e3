import { compileFilter, readRecords, runSql } from 'lq-logs';

for await (const { time, message, fields } of readRecords('shop.log', { filter: 'service = deploy' })) {
  console.log(time, message, fields.version);
}

const { columns, rows } = await runSql('select version, count(*) as n from logs group by 1 order by 2 desc', 'shop.log', {
  filter: 'level >= error and exists(version)',
});
console.log(columns, rows);

const isSlow = await compileFilter('took > 1s');
console.log(isSlow('msg=done took=1.5s'), isSlow('{"took":"20ms"}'));
