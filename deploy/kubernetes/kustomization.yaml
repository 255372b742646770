# docs/operations/deployment.md lists the Secrets that must exist first.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: denox
resources:
  - namespace.yaml
  - simulator.yaml
  - generator.yaml
  - optimizer.yaml
  - network-policies.yaml
images:
  - name: denox
    newTag: 0.1.0
