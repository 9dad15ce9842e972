// What is measured. `peers` has the fastest known peer on one core, and then the one on more cores if that is another.
// `shift` is given to the peer by hand. lowmode gets `options` alone.

const row = (name, options, peers, shift = 0) => ({ name, options, peers: [peers].flat(), shift });

export const SUITES = {
  models: [
    row('bracket', { k: 10 }, 'scipy-pardiso'),
    row('bracket', { k: 50 }, 'scipy-pardiso'),
    row('bracket', { k: 200 }, 'scipy-pardiso'),
    row('bracket-free', { k: 10 }, 'scipy-pardiso', -1e5),
    row('incompressible', { k: 10 }, 'scipy-pardiso'),
    row('plate', { k: 20 }, 'scipy-cholmod'),
    row('buckling', { k: 5 }, 'scipy-cholmod'),
    row('shear-buckling', { k: 5, shift: 0, which: 'above' }, 'scipy-buckling-pardiso'),
    row('room', { k: 100 }, 'scipy-pardiso', -1000),
    row('maxwell', { k: 10, shift: 1, which: 'above' }, 'scipy-above-pardiso', 1),
    row('schroedinger', { k: 30 }, 'slepc-krylovschur'),
    row('bloch', { k: 8 }, 'scipy-arpack'),
    row('heisenberg', { k: 1 }, 'slepc-krylovschur'),
  ],
  basic: [
    row('slit:300', { k: 1 }, 'slepc-lobpcg-hypre'),
    row('slit:300', { k: 10 }, 'scipy-cholmod'),
    row('laplacian:100,100,100', { k: 1 }, ['slepc-lobpcg-gamg', 'slepc-lobpcg-hypre']),
    row('laplacian:64,64,64', { k: 10 }, 'slepc-gd-gamg'),
    row('beam:96,20,20', { k: 6 }, 'scipy-cholmod'),
    row('G2_circuit', { k: 10 }, 'scipy-cholmod'),
    row('bcsst25', { k: 10 }, 'slepc-mumps'),
  ],
  data: [
    row('clusters', { k: 10 }, 'slepc-krylovschur', -1),
    row('power-law', { k: 2 }, 'slepc-gd-jacobi', -0.1),
    row('documents', { k: 20 }, 'scipy-svds'),
    row('documents', { k: 100 }, 'scipy-svds'),
  ],
};
