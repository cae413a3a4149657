import { useVirtualizer } from '@tanstack/react-virtual';
import { type ReactElement, useRef } from 'react';
import { Cells, Table, TableFrame, type TableProps } from './table.tsx';

const ROW_HEIGHT = 34;

/** A `Table` that scrolls within `height` pixels and draws only the rows in sight. */
export function VirtualTable<Row>({ height = 560, ...table }: TableProps<Row> & { height?: number }): ReactElement {
  const { label, columns, rows, rowKey } = table;
  const box = useRef<HTMLDivElement>(null);
  const virtualizer = useVirtualizer({
    count: rows.length,
    getScrollElement: () => box.current,
    estimateSize: () => ROW_HEIGHT,
    initialRect: { width: 0, height },
    overscan: 12,
  });
  if (!rows.length) return <Table {...table} />;

  const items = virtualizer.getVirtualItems();
  const above = items[0]?.start ?? 0;
  const below = virtualizer.getTotalSize() - (items.at(-1)?.end ?? 0);
  return (
    <TableFrame label={label} columns={columns} maxHeight={height} rowCount={rows.length + 1} ref={box}>
      <Spacer height={above} />
      {items.map(({ index }) => {
        const row = rows[index] as Row;
        return (
          <tr
            key={rowKey?.(row, index) ?? index}
            data-index={index}
            aria-rowindex={index + 2}
            ref={virtualizer.measureElement}
          >
            <Cells columns={columns} row={row} index={index} />
          </tr>
        );
      })}
      <Spacer height={below} />
    </TableFrame>
  );
}

function Spacer({ height }: { height: number }): ReactElement | null {
  // biome-ignore lint/a11y/noAriaHiddenOnFocusable: an empty row cannot take the focus
  return height > 0 ? <tr aria-hidden="true" style={{ height }} /> : null;
}
