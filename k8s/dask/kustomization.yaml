apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: mohj
resources:
  - ../base # or ../production
  - scheduler.yaml
  - workers.yaml
  - network-policy.yaml
patches:
  - path: deployment.yaml
