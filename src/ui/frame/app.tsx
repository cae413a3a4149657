import { lazy, type ReactElement, useEffect, useRef } from 'react';
import { matchRoute, Redirect, Route, Router, Switch, useLocation, useRouter } from 'wouter';
import type { NodeStatus } from '../../node/facade/basics.ts';
import { useViewPath, useViewSearch } from '../browser/location.ts';
import type { FeatureRoute } from '../feature.ts';
import { Boundary } from '../kit/boundary.tsx';
import { Button, LinkButton } from '../kit/button.tsx';
import { Page } from '../kit/layout.tsx';
import { Slot, viewOf } from '../kit/slot.tsx';
import { Loading } from '../kit/states.tsx';
import { useQuestion } from '../kit/verdict.tsx';
import { FEATURES } from '../session/features.ts';
import { useParentWait } from '../session/parent-wait.ts';
import { useHasFeatures, useSessionStore } from '../session/store.ts';
import { Rail } from './rail.tsx';
import { TopBar } from './top-bar.tsx';

const WhyPanel = lazy(() => import('./why-panel.tsx'));

const ObstacleView = lazy(() => import('../features/networks/obstacle.tsx'));

const CatchingUp = lazy(() => import('../features/f3/catching-up.tsx'));

const ROUTES = FEATURES.flatMap((feature) => feature.routes ?? []);

const isForked = (status: NodeStatus | undefined): boolean => status?.phase === 'forked';

/** Changes when verdicts that were given no longer hold: with a new session, and when a fork is seen. */
const useEpoch = (): string =>
  useSessionStore(({ session, status, parentStatus }) =>
    [session?.id, isForked(status), isForked(parentStatus)].join(),
  );

function View({ route }: { route: FeatureRoute }): ReactElement {
  const isReady = useSessionStore(({ session, ready }) => session !== undefined && session === ready);
  const obstacle = useSessionStore((state) => state.obstacle);
  const { wait } = useParentWait();
  const epoch = useEpoch();
  const Content = viewOf(route.view);
  if (route.standalone) return <Content />;
  if (obstacle) return <ObstacleView obstacle={obstacle} />;
  if (wait) return <CatchingUp {...wait} />;
  return isReady ? <Content key={epoch} /> : <Loading>Verifying the trust root…</Loading>;
}

function Frame(): ReactElement {
  const [path] = useLocation();
  const hasFeatures = useHasFeatures();
  const { question } = useQuestion();
  const main = useRef<HTMLElement>(null);
  const { parser } = useRouter();
  const isStandalone = ROUTES.find((route) => matchRoute(parser, route.path, path)[0])?.standalone;
  const shownPath = useRef(path);

  const epoch = useEpoch();
  useEffect(() => useQuestion.setState({ question: undefined }), [path, epoch]);

  // A new view starts as a new document would: at the top, with the keyboard at its start.
  useEffect(() => {
    if (shownPath.current === path) return;
    shownPath.current = path;
    window.scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [path]);

  return (
    <div className="frame">
      <Button className="skip-link" onClick={() => main.current?.focus()}>
        Skip to the content
      </Button>
      <Rail />
      <div>
        <TopBar />
        <main className="main" tabIndex={-1} ref={main}>
          {hasFeatures && !isStandalone && <Slot name="banner" />}
          <Boundary key={path} fallback={<Loading>Loading…</Loading>}>
            <Switch>
              {ROUTES.map((route) => (
                <Route key={route.path} path={route.path}>
                  <View route={route} />
                </Route>
              ))}
              <Route path="/">
                <Redirect to="/overview" replace />
              </Route>
              <Route>
                <Page title="No such page" lead={`Sextant has no view at ${path}.`}>
                  <div>
                    <LinkButton to="/">Go to the home page</LinkButton>
                  </div>
                </Page>
              </Route>
            </Switch>
          </Boundary>
        </main>
      </div>
      <Boundary>{question && <WhyPanel {...question} />}</Boundary>
    </div>
  );
}

export function App(): ReactElement {
  return (
    <Router hook={useViewPath} searchHook={useViewSearch} hrefs={(href) => `#${href}`}>
      <Frame />
    </Router>
  );
}
