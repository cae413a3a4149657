import type { Key, ReactElement, ReactNode, Ref } from 'react';
import { Empty } from './states.tsx';

export interface Column<Row> {
  readonly header: string;
  readonly cell: (row: Row, index: number) => ReactNode;
  readonly align?: 'right';
  /** Left out on a phone. Keep three or four columns without it. */
  readonly wideOnly?: boolean;
}

export interface TableProps<Row> {
  /** The table's accessible name. */
  readonly label: string;
  readonly columns: readonly Column<Row>[];
  readonly rows: readonly Row[];
  /** The index by default. */
  readonly rowKey?: (row: Row, index: number) => Key;
  /** What to say when there are no rows. */
  readonly empty?: string;
}

const cellProps = <Row,>({ align, wideOnly }: Column<Row>, className = '') => ({
  'data-align': align,
  className: wideOnly ? `${className} wide-only` : className,
});

interface FrameProps<Row> extends Pick<TableProps<Row>, 'label' | 'columns'> {
  readonly children: ReactNode;
  readonly maxHeight?: number;
  readonly rowCount?: number;
  readonly ref?: Ref<HTMLDivElement>;
}

/** The head and the scrolling box, for rows that load their own data and draw their own `Cells`. */
export function TableFrame<Row>({ label, columns, children, maxHeight, rowCount, ref }: FrameProps<Row>): ReactElement {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a box that scrolls must be reachable by keyboard
    <div className="table-scroll" tabIndex={0} style={{ maxHeight }} ref={ref}>
      <table className="table" aria-label={label} aria-rowcount={rowCount}>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column.header} scope="col" {...cellProps(column, 'caps')}>
                {column.header}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

interface CellsProps<Row> {
  readonly columns: readonly Column<Row>[];
  readonly row: Row;
  readonly index?: number;
}

export function Cells<Row>({ columns, row, index = 0 }: CellsProps<Row>): ReactNode {
  return columns.map((column) => (
    <td key={column.header} {...cellProps(column)}>
      {column.cell(row, index)}
    </td>
  ));
}

export function Table<Row>({ label, columns, rows, rowKey, empty = 'Nothing here' }: TableProps<Row>): ReactElement {
  if (!rows.length) return <Empty title={empty} />;
  return (
    <TableFrame label={label} columns={columns}>
      {rows.map((row, index) => (
        <tr key={rowKey?.(row, index) ?? index}>
          <Cells columns={columns} row={row} index={index} />
        </tr>
      ))}
    </TableFrame>
  );
}

/** Fills the rest of a row that has no values to show, yet or at all. */
export function NoteCell({ span, children }: { span: number; children?: ReactNode }): ReactElement {
  return (
    <td colSpan={span} className="muted">
      {children}
    </td>
  );
}
