import './styles/index.css';
import { createRoot } from 'react-dom/client';
import { App } from './frame/app.tsx';

createRoot(document.getElementById('root') as HTMLElement).render(<App />);

// The frame is drawn while the light node loads.
void import('./session/start.ts').then(({ startPage }) => startPage());
