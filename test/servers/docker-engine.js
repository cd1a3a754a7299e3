// A Docker engine of the tests' own, from Debian's packages. It needs root. It has no network and
// one image, `busybox`, and it touches nothing of an engine that the machine may have.
import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { eventually } from '../support/running-lq.js';

const PACKAGES = ['docker.io', 'containerd', 'runc', 'tini', 'busybox-static'];
/** They take 250 MB, and stay here for the next run. */
const UNPACKED = join(tmpdir(), 'lq-test-docker');
const TOOLS = ['sh', 'sleep', 'head', 'tr', 'printf', 'seq', 'yes', 'tail'];
const CGROUP = `lq-test-${process.pid}`;

function unpack() {
  if (fs.existsSync(UNPACKED)) return;
  const cwd = fs.mkdtempSync(`${UNPACKED}-`);
  execFileSync('apt-get', ['download', '-qq', ...PACKAGES], { cwd, stdio: 'pipe' });
  for (const name of fs.readdirSync(cwd)) execFileSync('dpkg', ['-x', name, 'root'], { cwd });
  fs.renameSync(join(cwd, 'root'), UNPACKED);
  fs.rmSync(cwd, { recursive: true });
}

function removeCgroups() {
  const roots = fs.readdirSync('/sys/fs/cgroup').map((name) => join('/sys/fs/cgroup', name));
  for (const root of ['/sys/fs/cgroup', ...roots]) {
    if (fs.existsSync(join(root, CGROUP))) fs.rmdir(join(root, CGROUP), () => {});
  }
}

export class DockerEngine {
  folder = fs.mkdtempSync(join(tmpdir(), 'lq-engine-'));
  socket = join(this.folder, 'docker.sock');
  env = {
    PATH: `${UNPACKED}/usr/bin:${UNPACKED}/usr/sbin:${process.env.PATH}`,
    DOCKER_CONFIG: join(this.folder, 'config'),
    DOCKER_HOST: `unix://${this.socket}`,
  };

  static async create() {
    if (process.getuid() !== 0) throw new Error('the Docker engine needs root: use sudo');
    unpack();
    const engine = new DockerEngine();
    await engine.start();
    const bin = join(engine.folder, 'image', 'bin');
    fs.mkdirSync(bin, { recursive: true });
    fs.copyFileSync(join(UNPACKED, 'bin', 'busybox'), join(bin, 'busybox'));
    for (const tool of TOOLS) fs.symlinkSync('busybox', join(bin, tool));
    const script = 'tar -C image -c . | docker import - busybox';
    execFileSync('sh', ['-c', script], { cwd: engine.folder, env: engine.env });
    return engine;
  }

  async docker(...args) {
    const options = { env: this.env, maxBuffer: Infinity };
    return (await promisify(execFile)('docker', args, options)).stdout;
  }

  /** Starts a container that runs a shell script. Unless `flags` has -d, it waits for its end. */
  async run(name, script, ...flags) {
    const rest = ['--network', 'none', '--stop-timeout', '1', 'busybox', '/bin/sh', '-c', script];
    await this.docker('create', '--name', name, ...flags.filter((one) => one !== '-d'), ...rest);
    await this.docker('start', name);
    if (!flags.includes('-d')) await this.docker('wait', name);
  }

  async start() {
    const { folder, env } = this;
    const settings = {
      'deprecated-key-path': join(folder, 'key.json'),
      hosts: [env.DOCKER_HOST],
      'data-root': join(folder, 'data'),
      'exec-root': join(folder, 'run'),
      pidfile: join(folder, 'pid'),
      'storage-driver': 'vfs',
      bridge: 'none',
      iptables: false,
      'ip-forward': false,
      'ip-masq': false,
      'cgroup-parent': `/${CGROUP}`,
    };
    fs.writeFileSync(join(folder, 'daemon.json'), JSON.stringify(settings));
    const log = fs.openSync(join(folder, 'log'), 'a');
    // Namespaces of its own keep it off the network and out of the system's folders.
    const script =
      'mount -t tmpfs none /run; mount -t tmpfs none /opt; exec dockerd --config-file daemon.json';
    const options = { cwd: folder, env, stdio: ['ignore', log, log] };
    this.daemon = spawn('unshare', ['--mount', '--net', 'sh', '-c', script], options);
    this.exited = once(this.daemon, 'exit');
    fs.closeSync(log);
    const answers = () => this.docker('version').catch(() => false);
    await eventually(answers, () => fs.readFileSync(join(folder, 'log'), 'utf8').slice(-2000));
  }

  async stop() {
    this.daemon.kill();
    await this.exited;
  }

  async removeContainers() {
    const ids = (await this.docker('ps', '-aq')).split('\n').filter(Boolean);
    if (ids.length) await this.docker('rm', '-f', ...ids);
  }

  async destroy() {
    await this.removeContainers().finally(() => this.stop());
    removeCgroups();
    fs.rmSync(this.folder, { recursive: true, force: true });
  }
}
