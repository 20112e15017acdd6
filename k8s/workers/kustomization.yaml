apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: mohj
resources:
  - job.yaml
configMapGenerator:
  - name: mohj-study
    files: [study.toml, simulator.py]
