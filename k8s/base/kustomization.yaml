apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: mohj
resources:
  - namespace.yaml
  - token.yaml
  - volume.yaml
  - deployment.yaml
  - service.yaml
