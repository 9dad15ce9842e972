// The camera, the controls and the clock of the section "Mode shapes". scripts/bundle-viewer.js joins it with three.js.
import { AmbientLight, DirectionalLight, PerspectiveCamera, Scene, Vector3, WebGLRenderer } from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { Figure } from './figure.js';
import type { SceneData } from './scene-data.js';

const PERIOD_MS = 1800;
const KEY_TURN = Math.PI / 18;
const KEY_ZOOM = 0.85;
const FIELD_DEGREES = 22;

/** Where the camera stands at first, by the axis that points up. */
const VIEWPOINTS = [new Vector3(0.55, 0.55, -1), new Vector3(0.7, 0.45, 1), new Vector3(0.55, -1, 0.65)];

/** Room around the shape at rest, as a share of its diagonal. */
const MARGIN = 0.06;

const form = document.querySelector('.viewer') as HTMLFormElement;
const canvas = form.querySelector('.stage canvas') as HTMLCanvasElement;
const title = form.querySelector('output') as HTMLOutputElement;
const choices = Array.from(form.querySelectorAll<HTMLInputElement>('[name=mode]'));
const input = (name: string) => form.elements.namedItem(name) as HTMLInputElement;

function show(data: SceneData, renderer: WebGLRenderer): void {
  const figure = new Figure(data);
  const camera = new PerspectiveCamera(FIELD_DEGREES, 1, 0.02, 50);
  camera.up.set(0, 0, 0).setComponent(data.up, 1);
  const lamp = new DirectionalLight(0xffffff, 2);
  lamp.position.set(-0.45, 0.7, 1);
  camera.add(lamp, lamp.target);
  const scene = new Scene().add(figure, camera, new AmbientLight(0xffffff, 1.25));
  const controls = new OrbitControls(camera, canvas);
  controls.maxDistance = 20;
  (form.querySelector('.ramp i') as HTMLElement).style.background = `linear-gradient(90deg, ${figure.stops})`;

  const chosen = () => choices.findIndex(({ checked }) => checked);
  let [isStale, isInSight, thumbnails] = [true, true, 0];
  let started = performance.now();

  function resize(): void {
    renderer.setPixelRatio(Math.min(2, devicePixelRatio));
    renderer.setSize(canvas.clientWidth, canvas.clientHeight, false);
    camera.aspect = canvas.clientWidth / canvas.clientHeight;
    camera.updateProjectionMatrix();
    isStale = true;
  }

  /** From just far enough that every point is in the picture. */
  function goHome(): void {
    camera.position.copy(VIEWPOINTS[data.up]).normalize();
    camera.lookAt(controls.target.set(0, 0, 0));
    const [toCamera, point] = [camera.quaternion.clone().invert(), new Vector3()];
    const slope = Math.tan((FIELD_DEGREES * Math.PI) / 360);
    let distance = 0;
    for (let at = 0; at < figure.rest.length; at += 3) {
      const { x, y, z } = point.fromArray(figure.rest, at).applyQuaternion(toCamera);
      distance = Math.max(distance, z + Math.max((Math.abs(x) + MARGIN) / camera.aspect, Math.abs(y) + MARGIN) / slope);
    }
    camera.position.multiplyScalar(distance);
    controls.update();
  }

  function pick(): void {
    figure.choose(chosen());
    title.value = `Mode ${choices[chosen()].parentElement?.textContent?.replace(' ', ': ')}`;
    started = performance.now();
  }

  /** It borrows the stage, which is drawn again before the browser shows it. */
  function drawThumbnail(mode: number): void {
    const small = choices[mode].nextElementSibling as HTMLCanvasElement;
    const scale = Math.min(small.width / canvas.width, small.height / canvas.height);
    const [width, height] = [scale * canvas.width, scale * canvas.height];
    figure.choose(mode);
    figure.bend(1, 1);
    figure.edges.visible = figure.outline.visible = false;
    renderer.render(scene, camera);
    const context = small.getContext('2d') as CanvasRenderingContext2D;
    context.imageSmoothingQuality = 'high';
    context.drawImage(canvas, (small.width - width) / 2, (small.height - height) / 2, width, height);
    figure.choose(chosen());
  }

  function draw(): void {
    const isSwinging = input('swing').checked;
    if (thumbnails < choices.length) drawThumbnail(thumbnails++);
    else if (!isStale && !(isSwinging && isInSight)) return;
    const phase = isSwinging ? Math.cos((2 * Math.PI * (performance.now() - started)) / PERIOD_MS) : 1;
    figure.bend(phase, input('amplitude').valueAsNumber);
    figure.outline.visible = input('outline').checked;
    figure.edges.visible = Boolean(data.edges) && input('edges').checked;
    renderer.render(scene, camera);
    form.ariaBusy = String(thumbnails < choices.length);
    isStale = false;
  }

  const step = (by: number) => choices[chosen() + by]?.click();
  const keys: Record<string, (() => void) | undefined> = {
    ArrowLeft: () => controls.rotateLeft(-KEY_TURN),
    ArrowRight: () => controls.rotateLeft(KEY_TURN),
    ArrowUp: () => controls.rotateUp(-KEY_TURN),
    ArrowDown: () => controls.rotateUp(KEY_TURN),
    '+': () => controls.dollyIn(KEY_ZOOM),
    '=': () => controls.dollyIn(KEY_ZOOM),
    '-': () => controls.dollyOut(KEY_ZOOM),
    ' ': () => input('swing').click(),
    Home: goHome,
    PageUp: () => step(-1),
    PageDown: () => step(1),
  };
  canvas.addEventListener('keydown', (event) => {
    const action = keys[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
  form.addEventListener('input', ({ target }) => {
    if (choices.includes(target as HTMLInputElement)) pick();
    isStale = true;
  });
  form.addEventListener('submit', (event) => event.preventDefault());
  input('home').addEventListener('click', goHome);
  controls.addEventListener('change', () => {
    isStale = true;
  });
  new ResizeObserver(resize).observe(canvas);
  new IntersectionObserver((entries) => {
    isInSight = entries[entries.length - 1].isIntersecting;
  }).observe(canvas);

  input('swing').checked = !matchMedia('(prefers-reduced-motion: reduce)').matches;
  resize();
  goHome();
  pick();
  renderer.setAnimationLoop(draw);
}

// The kept buffer lets the picture be printed and saved.
const context = canvas.getContext('webgl2', { antialias: true, preserveDrawingBuffer: true });
if (context)
  show(
    JSON.parse(document.getElementById('scene')?.textContent ?? ''),
    new WebGLRenderer({ canvas, context, alpha: true }),
  );
else
  title.value =
    'This browser has no WebGL 2, which the mode shapes need. ParaView shows them from --vectors modes.vtu.';
