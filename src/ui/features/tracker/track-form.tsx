import { type ReactElement, useState } from 'react';
import { useLocation } from 'wouter';
import { Button, Card, Form, TextField } from '../../kit/index.ts';
import './tracker.css';

export function TrackForm({ initial = '' }: { initial?: string }): ReactElement {
  const [, navigate] = useLocation();
  const [text, setText] = useState(initial);
  return (
    <Card>
      <Form onSubmit={() => navigate(`/messages?${new URLSearchParams(text.trim() ? { q: text.trim() } : {})}`)}>
        <div className="track-form">
          <TextField
            label="Where is my transfer?"
            placeholder="A transaction hash from any chain, or an address"
            value={text}
            onChange={setText}
          />
          <Button type="submit" kind="primary" icon="search">
            Track
          </Button>
        </div>
      </Form>
    </Card>
  );
}
